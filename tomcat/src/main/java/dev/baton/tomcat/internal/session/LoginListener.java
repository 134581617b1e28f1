package dev.baton.tomcat.internal.session;

import java.security.Principal;
import org.apache.catalina.authenticator.SavedRequest;
import org.apache.catalina.connector.Request;

/** Follows the container logins of one application. */
public interface LoginListener {
  LoginListener NONE = new LoginListener() {};

  /** A request is about to reach the application's listeners and authenticator. */
  default void requestBegan(Request request) {}

  /** A FORM login is about to keep this request in the session, and so in the cluster. */
  default void savingRequest(SavedRequest saved) {}

  default void loggedIn(BatonSession session, Principal principal) {}

  /** The application has called {@code logout} or {@code invalidate}. A timeout is neither. */
  default void loggedOut(BatonSession session) {}
}
