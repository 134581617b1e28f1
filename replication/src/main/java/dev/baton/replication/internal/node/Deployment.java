package dev.baton.replication.internal.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.session.Application;
import dev.baton.core.internal.session.Futures;
import dev.baton.core.internal.session.Sessions;
import dev.baton.replication.internal.protocol.Channel;
import dev.baton.replication.internal.protocol.Cluster;
import dev.baton.replication.internal.protocol.Policy;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One application on a running node, with the one thread that runs its code in the background. */
public final class Deployment implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Deployment.class);
  private static final Duration STRAY_PERIOD = Duration.ofMillis(250);

  /** The protocol ends a handover after 30 s; this is for a network thread that has stopped. */
  private static final Duration CLOSE_LIMIT = Duration.ofSeconds(40);

  private static final Duration CATCH_UP_LIMIT = Duration.ofSeconds(60);
  private static final Duration LISTENER_LIMIT = Duration.ofSeconds(5);

  private final Cluster cluster;
  private final ScheduledThreadPoolExecutor background;
  private final Channel channel;
  private volatile @Nullable Thread thread;

  Deployment(Cluster cluster, Application application, Policy policy, ClassLoader loader) {
    this.cluster = cluster;
    ThreadFactory threads = Daemons.factory("baton-" + application.name(), loader);
    this.background = new ScheduledThreadPoolExecutor(1, task -> thread = threads.newThread(task));
    this.channel = Futures.await(cluster.open(application, policy, background));
    every(STRAY_PERIOD, channel.sessions()::checkStrays);
  }

  public Channel channel() {
    return channel;
  }

  public Sessions sessions() {
    return channel.sessions();
  }

  /** Returns how far this node is with pulling the sessions at its start, from 0 to 1. */
  public double progress() {
    return Futures.await(cluster.progress(channel));
  }

  /** Runs a task again and again on the application's background thread. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void every(Duration period, Runnable task) {
    Runnable guarded =
        () -> {
          try {
            task.run();
          } catch (SessionUnavailableException e) {
            LOG.debug("Background work for {} waits for its next turn", sessions().name(), e);
          } catch (RuntimeException | Error e) {
            // Whatever escapes would cancel the task for good.
            LOG.error("Background work for {} failed", sessions().name(), e);
          }
        };
    background.scheduleWithFixedDelay(guarded, period.toMillis(), period.toMillis(), MILLISECONDS);
  }

  /** Waits until this node holds its peers' sessions, and returns whether it does. */
  public boolean awaitReady(Duration limit) {
    return await(channel.firstReady(), limit);
  }

  /**
   * Returns once this node holds all that its responsive peers hold.
   *
   * @throws SessionUnavailableException if that takes too long
   */
  public void catchUp() {
    if (!await(channel.catchUp(), CATCH_UP_LIMIT)) {
      throw new SessionUnavailableException(
          sessions().name()
              + " has not caught up with its peers in "
              + CATCH_UP_LIMIT.toSeconds()
              + " s");
    }
  }

  /**
   * Ends idle sessions and collects ended ones, on this thread.
   *
   * @param ownOnly whether to leave each session to the one node that owns its id
   */
  public void sweep(boolean ownOnly) {
    sessions().sweep(id -> !ownOnly || channel.owns(id));
  }

  /** Sends what is unsent, hands over, and stops. */
  @Override
  public void close() {
    try {
      sessions().flushStrays();
      await(channel.close(), CLOSE_LIMIT);
    } finally {
      background.shutdown();
      joinBackground();
    }
  }

  /** The thread itself must be gone, or Tomcat takes it for a leak. */
  private void joinBackground() {
    Thread worker = thread;
    try {
      if (worker != null && worker != Thread.currentThread()) {
        worker.join(LISTENER_LIMIT.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      background.shutdownNow();
    }
  }

  private static boolean await(Future<?> future, Duration limit) {
    try {
      future.get(MILLISECONDS.convert(limit), MILLISECONDS);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    } catch (ExecutionException | TimeoutException e) {
      return false;
    }
  }
}
