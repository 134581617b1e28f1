package dev.baton.membership.internal.discovery;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when a node that has found no peer may conclude that it is the first. While a seed's name
 * does not resolve, a cluster that holds sessions may be running behind it.
 */
final class SeedWait {
  private static final Logger LOG = LoggerFactory.getLogger(SeedWait.class);

  /** A lookup takes 10 s to time out, and the JVM then caches the failure for another 10 s. */
  static final Duration RESOLVE_LIMIT = Duration.ofSeconds(30);

  /** A node whose names resolve late has started a cluster of its own, which must be merged. */
  static final Duration MERGE_LIMIT = Duration.ofSeconds(10);

  private final Seeds seeds;
  private final Predicate<InetSocketAddress> isSelf;
  private final LongSupplier nanoTime;
  private final long startedNanos;

  @GuardedBy("this")
  private @Nullable Long resolvedNanos;

  @GuardedBy("this")
  private boolean announced;

  SeedWait(Seeds seeds, Predicate<InetSocketAddress> isSelf, LongSupplier nanoTime) {
    this.seeds = seeds;
    this.isSelf = isSelf;
    this.nanoTime = nanoTime;
    this.startedNanos = nanoTime.getAsLong();
  }

  /** To be polled until it returns true. */
  synchronized boolean isOver() {
    long now = nanoTime.getAsLong();
    List<String> unresolved = seeds.unresolvedNames();
    if (unresolved.isEmpty()) {
      resolvedNanos = resolvedNanos == null ? now : resolvedNanos;
      return !(announced || seeds.wasDelayed())
          || seeds.describeOthers(isSelf).isEmpty()
          || now - resolvedNanos >= MERGE_LIMIT.toNanos();
    }
    if (now - startedNanos >= RESOLVE_LIMIT.toNanos()) {
      LOG.warn(
          "The names {} in peers have not resolved in {} s, so this node now serves as if it were the first. It keeps looking them up.",
          unresolved,
          RESOLVE_LIMIT.toSeconds());
      return true;
    }
    if (!announced) {
      announced = true;
      LOG.info(
          "The names {} in peers do not resolve yet. This node is not ready until they do, a peer finds it, or {} s have passed.",
          unresolved,
          RESOLVE_LIMIT.toSeconds());
    }
    return false;
  }
}
