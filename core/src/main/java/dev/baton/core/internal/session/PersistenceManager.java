package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.storage.StoredSession;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One application's way to its store, for any thread. Without a store it does nothing.
 *
 * <p>One lock orders all writing. It is taken before a replica's monitor, and never by a request or
 * a network thread. Background work that fails is left for its next turn, since the vault has
 * reported it.
 */
public final class PersistenceManager {
  /** How often {@link #work} is to be called. */
  public static final Duration PERIOD = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(PersistenceManager.class);

  /** For so long after the start, a database that is down makes an unknown id "don't know". */
  private static final long LOAD_PATIENCE_MILLIS = 30_000;

  private interface Task {
    void run(Keeper keeper) throws IOException;
  }

  private final SessionHost host;
  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicBoolean hurrying = new AtomicBoolean();
  private volatile @Nullable Keeper keeper;
  private volatile @Nullable Executor reader;
  private volatile long patientUntilMillis = Long.MIN_VALUE;

  /** Guarded by the lock. */
  private boolean closed;

  PersistenceManager(SessionHost host) {
    this.host = host;
  }

  /**
   * Takes a store into use and loads it. This must come before any request or peer.
   *
   * @param worker runs what cannot wait for the next {@link #work}
   * @param peerReader reads for peers, who must not wait for writes
   */
  public void open(StoreConfig persistence, Executor worker, Executor peerReader) {
    reader = peerReader;
    keeper = new Keeper(host, persistence, () -> hurry(worker));
    attempt(Keeper::loadOnce);
    if (persistence.shared() && persistence.policy().usesStore()) {
      patientUntilMillis = host.now() + LOAD_PATIENCE_MILLIS;
    }
  }

  /** Does what is due: writes, and swaps in and out. */
  public void work() {
    attempt(Keeper::doDueWork);
  }

  private void hurry(Executor worker) {
    if (!hurrying.getAndSet(true)) {
      submit(
          worker,
          () -> {
            hurrying.set(false);
            attempt(Keeper::doUrgentWork);
          });
    }
  }

  /** Merges the store again, and swaps in as many sessions as {@code maxActiveSessions} allows. */
  public void load() throws IOException {
    ifPresent(Keeper::load);
  }

  /** Writes every session, and swaps out those that are not in use. */
  public void unload() throws IOException {
    ifPresent(Keeper::unload);
  }

  public void clear() throws IOException {
    ifPresent(Keeper::clear);
  }

  /** Passivates and writes, while changes can still be replicated. {@link #close} does the rest. */
  public void stopping() {
    attempt(Keeper::stopping);
  }

  public void close() {
    attempt(
        current -> {
          closed = true;
          current.close();
        });
  }

  /** Takes in a session that Tomcat saved. It is safe once {@link #mark} has returned. */
  public void importSession(
      String id,
      long createdWallMillis,
      long accessedWallMillis,
      long timeoutMillis,
      Map<Field, Object> values) {
    attempt(
        current ->
            current.keepAdopted(
                current.loader.adopt(
                    id, createdWallMillis, accessedWallMillis, timeoutMillis, values)));
  }

  /** Whether {@link #mark} was ever called with this name on this store. */
  public boolean hasMark(String name) throws IOException {
    return present().vault.hasMark(name);
  }

  /** Writes the adopted sessions, and then notes for good that something has been done. */
  public void mark(String name) throws IOException {
    locked(current -> current.mark(name));
  }

  /** Whether there is no store, or its last read and its last write have worked. */
  public boolean isHealthy() {
    Keeper current = keeper;
    return current == null || current.vault.isHealthy();
  }

  /** How many sessions wait to be written. */
  public int pendingWrites() {
    Keeper current = keeper;
    return current == null ? 0 : current.writer.backlog();
  }

  /** Whether there is room for a new session, or swapping is about to make some. */
  public boolean admits(int maxActiveSessions) {
    return host.table.resident() < maxActiveSessions
        || (isPressed(0) && !isPressed(1))
        // Swapping may have made the room between the two looks.
        || host.table.resident() < maxActiveSessions;
  }

  /** Whether repair should wait for swapping. */
  boolean isCrowded() {
    return isPressed(0.5);
  }

  private boolean isPressed(double partOfOvershoot) {
    Keeper current = keeper;
    return current != null
        && current.vault.isHealthy()
        && current.swapOut.isPressed()
        && host.table.resident()
            >= current.policy.maxActiveSessions + partOfOvershoot * current.swapOut.overshoot();
  }

  /** The oldest access that came from the store, or {@link Long#MAX_VALUE}. */
  public long oldestLoadedAccessMillis() {
    Keeper current = keeper;
    return current == null ? Long.MAX_VALUE : current.loader.oldestAccessMillis();
  }

  /** Whether a session that no node knows may yet be in the store. */
  boolean mayHoldMore() {
    Keeper current = keeper;
    return current != null && !current.loaded && host.now() < patientUntilMillis;
  }

  void scan(BiConsumer<String, StoredSession> visitor) throws IOException {
    present().vault.scan(visitor);
  }

  /** Returns false if the application has stopped. */
  boolean readLater(Runnable task) {
    return submit(Objects.requireNonNull(reader), task);
  }

  private static boolean submit(Executor executor, Runnable task) {
    try {
      executor.execute(task);
      return true;
    } catch (RejectedExecutionException stopped) {
      return false;
    }
  }

  /** Only for a session that is swapped out, which takes a store. */
  SwapIn swapIn() {
    return Objects.requireNonNull(keeper).swapIn;
  }

  // The table's news. The replica's monitor is held.

  void changed(Replica replica, SessionState before) {
    Keeper current = keeper;
    if (current != null) {
      current.writer.changed(replica, before);
    }
  }

  void accessed(Replica replica) {
    Keeper current = keeper;
    if (current != null && replica.isStored()) {
      current.writer.review(replica);
    }
  }

  void removed(Replica replica) {
    Keeper current = keeper;
    if (current != null) {
      current.writer.removed(replica);
    }
  }

  void becameResident() {
    Keeper current = keeper;
    if (current != null && current.loaded && current.swapOut.isPressed()) {
      current.hurry.run();
    }
  }

  private Keeper present() throws IOException {
    Keeper current = keeper;
    if (current == null) {
      throw new IOException(host.application.name() + " has no store: its setting store is none");
    }
    return current;
  }

  private void locked(Task task) throws IOException {
    Keeper current = present();
    lock.lock();
    try {
      if (closed) {
        throw new IOException(host.application.name() + " has stopped");
      }
      task.run(current);
    } finally {
      lock.unlock();
    }
  }

  private void ifPresent(Task task) throws IOException {
    if (keeper != null) {
      locked(task);
    }
  }

  private void attempt(Task task) {
    try {
      ifPresent(task);
    } catch (IOException reported) {
      LOG.trace("The store's work waits for its next turn", reported);
    }
  }
}
