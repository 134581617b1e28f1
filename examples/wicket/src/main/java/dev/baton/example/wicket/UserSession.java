package dev.baton.example.wicket;

import org.apache.wicket.authroles.authentication.AuthenticatedWebSession;
import org.apache.wicket.authroles.authorization.strategies.role.Roles;
import org.apache.wicket.request.Request;

/** Accepts any user whose password equals their name. */
public class UserSession extends AuthenticatedWebSession {
  private static final long serialVersionUID = 1L;

  private String user = "";

  public UserSession(Request request) {
    super(request);
  }

  @Override
  protected boolean authenticate(String name, String password) {
    if (name == null || !name.equals(password)) {
      return false;
    }
    user = name;
    bind();
    changeSessionId();
    return true;
  }

  String user() {
    return user;
  }

  @Override
  public Roles getRoles() {
    return isSignedIn() ? new Roles(Roles.USER) : new Roles();
  }
}
