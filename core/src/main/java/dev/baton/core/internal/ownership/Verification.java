package dev.baton.core.internal.ownership;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.Register;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A fetch of a session, which stands in for a lease while this node is out of sync. If the owner is
 * the same afterwards, no peer that answered had taken the session over.
 *
 * @param owner the owner register when the fetch began
 * @param clusterTime a time that the clock of every peer that answered has passed
 * @param completedMillis when the last answer arrived
 */
public record Verification(@Nullable Register owner, long clusterTime, long completedMillis) {
  /** Fencing makes an old one safe. A recent one avoids most of the refusals. */
  private static final long LIFETIME_MILLIS = 250;

  /** Fetches a session. {@code result} also gets whether every peer that may know more answered. */
  public static <T> CompletableFuture<T> fetch(
      Replica replica,
      NodeEnvironment environment,
      Replicator replicator,
      BiFunction<Verification, Boolean, T> result) {
    Register owner = replica.state().owner();
    long time = environment.clock().next();
    return replicator
        .fetch(List.of(replica.id()))
        .thenApply(
            complete -> result.apply(new Verification(owner, time, environment.now()), complete));
  }

  boolean covers(Register current, long nowMillis) {
    return current.equals(owner) && nowMillis - completedMillis < LIFETIME_MILLIS;
  }
}
