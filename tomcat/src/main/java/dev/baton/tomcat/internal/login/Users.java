package dev.baton.tomcat.internal.login;

import dev.baton.core.internal.session.Futures;
import dev.baton.core.internal.session.Scope;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds and ends all sessions of one user, wherever they were made.
 *
 * @param catchUp returns once this node holds all that its reachable peers hold
 */
public record Users(TomcatSessions sessions, @Nullable Tokens tokens, Runnable catchUp) {

  public List<String> sessionIds(String user) {
    catchUp.run();
    return keys(user).stream().map(key -> key + sessions.routeSuffix()).toList();
  }

  /** Returns the number of sessions that were ended. */
  public int endAll(String user) {
    Objects.requireNonNull(user, "The user's name is null");
    catchUp.run();
    // Tokens first, or a browser could sign in again between the two steps.
    if (tokens != null) {
      tokens.hashesOf(user).forEach(tokens::revoke);
    }
    List<BatonSession> found =
        keys(user).stream().map(sessions::peek).filter(Objects::nonNull).toList();
    found.forEach(BatonSession::expire);
    found.forEach(session -> Futures.await(session.live().commit(Scope.SET)));
    return found.size();
  }

  private List<String> keys(String user) {
    return sessions.core().census().having(BatonSession.USER, user);
  }
}
