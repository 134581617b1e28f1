package dev.baton.example.wicket;

import org.apache.wicket.authroles.authorization.strategies.role.Roles;
import org.apache.wicket.authroles.authorization.strategies.role.annotations.AuthorizeInstantiation;
import org.apache.wicket.markup.html.WebPage;
import org.apache.wicket.markup.html.basic.Label;
import org.apache.wicket.markup.html.link.Link;

/** The user's name is stored in the session, and the count only in the page. */
@AuthorizeInstantiation(Roles.USER)
public final class CounterPage extends WebPage {
  private static final long serialVersionUID = 1L;

  private int count;

  public CounterPage() {
    add(new Label("user", () -> ((UserSession) getSession()).user()));
    add(new Label("count", () -> count));
    add(
        new Link<Void>("more") {
          @Override
          public void onClick() {
            count++;
          }
        });
    add(
        new Link<Void>("logout") {
          @Override
          public void onClick() {
            getSession().invalidate();
            setResponsePage(CounterPage.class);
          }
        });
  }
}
