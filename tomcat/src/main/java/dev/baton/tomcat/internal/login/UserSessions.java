package dev.baton.tomcat.internal.login;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.state.Field;
import dev.baton.runtime.internal.signin.SignInTokens;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * Finds and ends the sessions of one user among this node's replicas, wherever they started.
 *
 * @param versions the sessions of each version of the application that runs on this node
 */
public record UserSessions(String user, List<TomcatSessions> versions, List<SignInTokens> tokens) {

  public List<String> ids() {
    return find().stream().map(BatonSession::getId).toList();
  }

  /** Returns the number of sessions that were ended. */
  public int endAll() {
    List<BatonSession> found;
    try {
      // Tokens first, or a browser could sign in again between the two steps.
      awaitAll(tokens.stream().flatMap(store -> store.revokeAllOf(user).stream()).toList());
    } finally {
      // Sign the user out even if too few nodes have confirmed the revocation.
      found = find();
      found.forEach(BatonSession::expire);
    }
    awaitAll(found.stream().map(session -> session.live().commit(CommitScope.SET)).toList());
    return found.size();
  }

  private static void awaitAll(List<CompletableFuture<Void>> acknowledgements) {
    acknowledgements.forEach(Futures::await);
  }

  private List<BatonSession> find() {
    return versions.stream()
        .flatMap(
            sessions ->
                sessions.core().queries().having(Field.USER, user).stream().map(sessions::peek))
        .filter(Objects::nonNull)
        .filter(BatonSession::isValid)
        .toList();
  }
}
