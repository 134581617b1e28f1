package dev.baton.example.wicket;

import org.apache.wicket.authroles.authentication.AuthenticatedWebSession;
import org.apache.wicket.markup.html.WebPage;
import org.apache.wicket.markup.html.form.Form;
import org.apache.wicket.markup.html.form.PasswordTextField;
import org.apache.wicket.markup.html.form.RequiredTextField;
import org.apache.wicket.markup.html.panel.FeedbackPanel;
import org.apache.wicket.model.Model;

/** The login form. */
public final class LoginPage extends WebPage {
  private static final long serialVersionUID = 1L;

  public LoginPage() {
    Model<String> name = new Model<>();
    Model<String> password = new Model<>();
    Form<Void> form =
        new Form<>("form") {
          @Override
          protected void onSubmit() {
            if (AuthenticatedWebSession.get().signIn(name.getObject(), password.getObject())) {
              setResponsePage(CounterPage.class);
            } else {
              error("In this example, the password is the name.");
            }
          }
        };
    form.add(new RequiredTextField<>("username", name));
    form.add(new PasswordTextField("password", password));
    add(new FeedbackPanel("feedback"), form);
  }
}
