package dev.baton.tomcat.internal.login;

import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.CommitScope;
import dev.baton.core.internal.state.Field;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * Finds and ends the sessions of one user in this node's copies, wherever they were made.
 *
 * @param versions the sessions of each version of the application that runs on this node
 */
public record Users(List<TomcatSessions> versions, List<Tokens> tokens) {

  public List<String> sessionIds(String user) {
    return sessionsOf(user).stream().map(BatonSession::getId).toList();
  }

  /** Returns the number of sessions that were ended. */
  public int endAll(String user) {
    List<BatonSession> found;
    try {
      // Tokens first, or a browser could sign in again between the two steps.
      awaitAll(tokens.stream().flatMap(store -> store.revokeAllOf(user).stream()).toList());
    } finally {
      // Too few copies are no reason to leave the user signed in.
      found = sessionsOf(user);
      found.forEach(BatonSession::expire);
    }
    awaitAll(found.stream().map(session -> session.live().commit(CommitScope.SET)).toList());
    return found.size();
  }

  private static void awaitAll(List<CompletableFuture<Void>> confirmations) {
    confirmations.forEach(Futures::await);
  }

  private List<BatonSession> sessionsOf(String user) {
    return versions.stream()
        .flatMap(
            sessions ->
                sessions.core().queries().having(Field.USER, user).stream().map(sessions::peek))
        .filter(Objects::nonNull)
        .filter(BatonSession::isValid)
        .toList();
  }
}
