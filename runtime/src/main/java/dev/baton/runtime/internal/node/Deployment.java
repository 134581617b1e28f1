package dev.baton.runtime.internal.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.PersistenceManager;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.protocol.ApplicationReplicator;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One application on a running node, with the threads that work for it in the background. */
public final class Deployment implements AutoCloseable {

  private static final Duration STRAY_PERIOD = Duration.ofMillis(250);

  /** The protocol ends a handover after 30 s; this is for a network thread that has stopped. */
  private static final Duration CLOSE_LIMIT = Duration.ofSeconds(40);

  private static final Duration CATCH_UP_LIMIT = Duration.ofSeconds(60);

  private final ProtocolEngine cluster;
  private final Worker background;
  private final Worker storeWriter;
  private final Worker storeReader;
  private final ApplicationReplicator channel;

  Deployment(
      ProtocolEngine cluster,
      ApplicationConfig application,
      ReplicationPolicy policy,
      @Nullable StoreConfig persistence,
      ClassLoader loader) {
    this.cluster = cluster;
    this.background = new Worker("baton-" + application.name(), loader);
    this.storeWriter = new Worker("baton-store-" + application.name(), loader);
    this.storeReader = new Worker("baton-store-reader-" + application.name(), loader);
    this.channel =
        Futures.await(
            cluster.open(application, policy, background, sessions -> load(sessions, persistence)));
    every(STRAY_PERIOD, channel.sessions()::checkBackgroundChanges);
    if (persistence != null) {
      storeWriter.every(PersistenceManager.PERIOD, channel.sessions().persistence()::work);
    }
  }

  private void load(SessionManager sessions, @Nullable StoreConfig persistence) {
    if (persistence != null) {
      sessions.persistence().open(persistence, storeWriter, storeReader);
    }
  }

  public ApplicationReplicator channel() {
    return channel;
  }

  public SessionManager sessions() {
    return channel.sessions();
  }

  /** Returns how far this node is with pulling the sessions at its start, from 0 to 1. */
  public double progress() {
    return Futures.await(cluster.progress(channel));
  }

  /** Runs a task again and again on the application's background thread. */
  public void every(Duration period, Runnable task) {
    background.every(period, task);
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

  /** Sends what is unsent, saves, hands over, and stops. */
  @Override
  public void close() {
    try {
      sessions().flushBackgroundChanges();
      // Also before the handover, which may take longer than the process is given to stop.
      sessions().persistence().stopping();
      await(channel.close(), CLOSE_LIMIT);
    } finally {
      storeReader.stop();
      // An interrupt must not cost the last save.
      boolean interrupted = Thread.interrupted();
      sessions().persistence().close();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
      storeWriter.stop();
      background.stop();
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
