package dev.baton.runtime.internal.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.protocol.ApplicationReplicator;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One set of sessions that is replicated to the peers, with its background threads. */
public final class ReplicatedSessions {

  private static final Duration BACKGROUND_CHECK_PERIOD = Duration.ofMillis(250);

  /** The protocol ends a handover after 30 s. This applies if the network thread is stuck. */
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(40);

  private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration REPAIR_TIMEOUT = Duration.ofSeconds(60);

  private final ProtocolEngine engine;
  private final Worker background;
  private final Worker storeWriter;
  private final Worker storeReader;
  final ApplicationReplicator replicator;

  ReplicatedSessions(
      ProtocolEngine engine,
      ApplicationConfig application,
      ReplicationPolicy policy,
      @Nullable StoreConfig store,
      ClassLoader loader) {
    this.engine = engine;
    this.background = new Worker("baton-" + application.name(), loader);
    this.storeWriter = new Worker("baton-store-" + application.name(), loader);
    this.storeReader = new Worker("baton-store-reader-" + application.name(), loader);
    Consumer<SessionManager> loadStore =
        store == null
            ? none -> {}
            : each -> each.persistence().open(store, storeWriter, storeReader);
    this.replicator = Futures.await(engine.open(application, policy, background, loadStore));
    every(BACKGROUND_CHECK_PERIOD, sessions()::checkBackgroundChanges);
    if (store != null) {
      storeWriter.every(PersistenceManager.PERIOD, sessions().persistence()::work);
    }
  }

  public SessionManager sessions() {
    return replicator.sessions();
  }

  public boolean isInSync() {
    return replicator.isInSync();
  }

  /** Counts the nodes that hold the sessions and keep up, including this one. */
  public int copies() {
    return replicator.copies();
  }

  /** Whether no peer serves these sessions. */
  public boolean isAlone() {
    return replicator.isAlone();
  }

  /** From 0 to 1. */
  public double stateTransferProgress() {
    return Futures.await(engine.stateTransferProgress(replicator));
  }

  /** Runs a task periodically on the application's background thread. */
  public void every(Duration period, Runnable task) {
    background.every(period, task);
  }

  /** Waits for state transfer, and returns whether it has finished. */
  public boolean awaitReady(Duration limit) {
    return await(replicator.firstReady(), limit);
  }

  /** Starts a repair round with each responsive peer. The network thread completes the result. */
  public CompletableFuture<Void> repair() {
    return replicator.repairFromAll();
  }

  void awaitRepair() {
    if (!await(repair(), REPAIR_TIMEOUT)) {
      throw new SessionUnavailableException(
          "Repair of %s did not finish within %s s"
              .formatted(sessions().name(), REPAIR_TIMEOUT.toSeconds()));
    }
  }

  /** Sends unsent changes, saves the sessions, hands them over, and stops the threads. */
  void close() {
    try {
      await(sessions().flushBackgroundChanges(), FLUSH_TIMEOUT);
      // Save before the handover too, because the process may be killed during a slow one.
      sessions().persistence().stopping();
      await(replicator.close(), CLOSE_TIMEOUT);
    } finally {
      storeReader.stop();
      // An interrupt must not abort the final save.
      boolean interrupted = Thread.interrupted();
      sessions().persistence().close();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
      storeWriter.stop();
      background.stop();
      sessions().stopThreads();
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
