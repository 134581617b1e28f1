package dev.baton.core.internal.concurrent;

import dev.baton.core.SessionUnavailableException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** The one place where a request thread waits for the cluster. */
public final class Futures {
  /**
   * The protocol gives up on a peer within a second. This limit is for a network thread that has
   * itself stopped, and is long so that a pause of the whole process does not trip it.
   */
  private static final Duration LIMIT = Duration.ofSeconds(10);

  private static final int SLICES = 10;

  private Futures() {}

  /**
   * Waits through interrupts, since a response must not leave early, and then restores them.
   *
   * @throws SessionUnavailableException if the future fails or takes too long
   */
  public static <T> T await(CompletableFuture<T> future) {
    boolean interrupted = false;
    try {
      // The wait is sliced, so that a process pause of any length uses up only one slice.
      for (int left = SLICES; left > 0; ) {
        try {
          return future.get(LIMIT.toMillis() / SLICES, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (TimeoutException e) {
          left--;
        } catch (ExecutionException e) {
          if (e.getCause() instanceof SessionUnavailableException cause) {
            throw new SessionUnavailableException(String.valueOf(cause.getMessage()));
          }
          throw new IllegalStateException("Replication failed", e);
        }
      }
      throw new SessionUnavailableException(
          "Baton's network thread has not answered for " + LIMIT.toSeconds() + " s");
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
