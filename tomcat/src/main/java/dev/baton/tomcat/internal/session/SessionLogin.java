package dev.baton.tomcat.internal.session;

import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.state.Field;
import java.security.Principal;
import java.util.Objects;
import org.apache.catalina.authenticator.Constants;
import org.apache.catalina.authenticator.SavedRequest;
import org.jspecify.annotations.Nullable;

/**
 * The container's login of a session that has its id. It is a view of the {@link LoginFields}, and
 * has no state of its own.
 */
record SessionLogin(BatonSession session, LoginListener listener) {

  /** Whether a note is part of a FORM login. Tomcat's other notes stay on their node. */
  static boolean replicatesNote(String name) {
    return name.equals(Constants.FORM_REQUEST_NOTE) || name.equals(Constants.SESSION_ID_NOTE);
  }

  @Nullable Principal principal() {
    return (Principal) session.fields().peek(LoginFields.PRINCIPAL);
  }

  /** Logs a user in, or out if that is null, and tells the listener of a change. */
  void changePrincipal(@Nullable Principal user) {
    boolean changes = !Objects.equals(user, principal());
    storePrincipal(user);
    if (changes && user != null) {
      listener.loggedIn(session, user);
    } else if (changes) {
      session.live().loggingOut();
      listener.loggedOut(session);
    }
  }

  void storePrincipal(@Nullable Principal user) {
    putIfChanged(LoginFields.PRINCIPAL, user);
    putIfChanged(Field.USER, user == null ? null : user.getName());
  }

  void invalidating() {
    if (session.fields().has(Field.USER)) {
      listener.loggedOut(session);
    }
  }

  @Nullable String authType() {
    return (String) session.fields().peek(LoginFields.AUTH_TYPE);
  }

  void setAuthType(@Nullable String type) {
    putIfChanged(LoginFields.AUTH_TYPE, type);
  }

  @Nullable Object note(String name) {
    SessionFields fields = session.fields();
    if (name.equals(Constants.FORM_REQUEST_NOTE)) {
      return fields.peek(LoginFields.SAVED_REQUEST);
    }
    return fields.peek(LoginFields.EXPECTED_ID) instanceof String key ? session.routed(key) : null;
  }

  void setNote(String name, Object value) {
    if (name.equals(Constants.SESSION_ID_NOTE)) {
      putIfChanged(LoginFields.EXPECTED_ID, RoutedId.parse((String) value).key());
      return;
    }
    if (value instanceof SavedRequest saved) {
      listener.savingRequest(saved);
    }
    session.fields().put(LoginFields.SAVED_REQUEST, value);
  }

  void removeNote(String name) {
    boolean isId = name.equals(Constants.SESSION_ID_NOTE);
    putIfChanged(isId ? LoginFields.EXPECTED_ID : LoginFields.SAVED_REQUEST, null);
  }

  /** Some authenticators set the same login on every request. */
  private void putIfChanged(Field field, @Nullable Object value) {
    SessionFields fields = session.live().fields();
    if (value == null ? fields.has(field) : !value.equals(fields.peek(field))) {
      fields.put(field, value);
    }
  }
}
