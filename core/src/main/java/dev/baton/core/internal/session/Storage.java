package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.storage.Persistence;
import dev.baton.core.internal.storage.StoragePolicy;
import dev.baton.core.internal.storage.StoredSession;
import dev.baton.core.internal.storage.Vault;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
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
 * One application's sessions at rest: it decides when they are loaded, written and swapped. Without
 * a store it does nothing.
 *
 * <p>One lock orders all writing. It is taken before a replica's monitor, and never by a request or
 * a network thread. Background work that fails is left for its next turn, since the {@link Vault}
 * has reported it.
 */
public final class Storage {
  /** How often {@link #work} is to be called. */
  public static final Duration PERIOD = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(Storage.class);

  /** For so long after the start, a database that is down makes an unknown id "don't know". */
  private static final long LOAD_PATIENCE_MILLIS = 30_000;

  private interface Task {
    void run(Parts parts) throws IOException;
  }

  private record Parts(
      Persistence persistence,
      Vault vault,
      Executor worker,
      Executor reader,
      WriteBehind writer,
      SwapOut swapOut,
      SwapIn swapIn) {
    StoragePolicy policy() {
      return persistence.policy();
    }
  }

  private final SessionHost host;
  private final Loader loader;
  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicBoolean hurrying = new AtomicBoolean();
  private volatile @Nullable Parts parts;
  private volatile boolean loaded;
  private volatile long patientUntilMillis = Long.MIN_VALUE;

  /** This and the next two are guarded by the lock. */
  private final List<Replica> adopted = new ArrayList<>();

  private boolean backingUp;
  private boolean closed;

  Storage(SessionHost host) {
    this.host = host;
    this.loader = new Loader(host);
  }

  /**
   * Takes a store into use and loads it. This must come before any request or peer.
   *
   * @param worker runs what cannot wait for the next {@link #work}
   * @param reader reads for peers, who must not wait for writes
   */
  public void open(Persistence persistence, Executor worker, Executor reader) {
    StoragePolicy policy = persistence.policy();
    Vault vault =
        new Vault(host.application.name(), persistence, host.counters, host.environment.ticker());
    WriteBehind writer = new WriteBehind(host, vault, policy, this::hurry);
    parts =
        new Parts(
            persistence,
            vault,
            worker,
            reader,
            writer,
            new SwapOut(host, policy, writer),
            new SwapIn(host, vault, this::hurry));
    attempt(this::loadOnce);
    if (persistence.shared() && policy.usesStore()) {
      patientUntilMillis = host.now() + LOAD_PATIENCE_MILLIS;
    }
  }

  /** Does what is due: writes, and swaps in and out. */
  public void work() {
    attempt(
        parts -> {
          if (parts.vault.isWorthTrying()) {
            if (!parts.vault.isSound()) {
              parts.writer.prune();
              parts.vault.probe();
            }
            reviewIfNeeded(parts);
            if (loadOnce(parts)) {
              host.peers.offerSessions();
            }
            catchUp(parts);
          }
        });
  }

  /** Sessions that changed while backups were off are in no queue. */
  private void reviewIfNeeded(Parts parts) {
    boolean on = parts.policy().maxIdleBackup >= 0;
    if (on && !backingUp) {
      host.table.forEach(parts.writer::reviewLocking);
    }
    backingUp = on;
  }

  private boolean loadOnce(Parts parts) throws IOException {
    if (loaded || !parts.policy().usesStore()) {
      return false;
    }
    long start = host.now();
    int before = host.table.active();
    loader.load(parts.vault, parts.policy());
    loaded = true;
    if (host.table.active() > before) {
      LOG.info(
          "{}: {} sessions loaded from {} in {} ms",
          host.application.name(),
          host.table.active() - before,
          parts.persistence.location(),
          host.now() - start);
    }
    return true;
  }

  private static void catchUp(Parts parts) throws IOException {
    parts.swapIn.tellEnds();
    try {
      parts.writer.writeDue();
    } finally {
      parts.swapIn.loadSummoned();
    }
    parts.swapOut.run();
  }

  private void hurry() {
    if (!hurrying.getAndSet(true)) {
      submit(Objects.requireNonNull(parts).worker, () -> attempt(this::doUrgentWork));
    }
  }

  private void doUrgentWork(Parts parts) throws IOException {
    hurrying.set(false);
    parts.swapIn.tellEnds();
    if (parts.vault.isWorthTrying() && loaded) {
      parts.writer.writeUrgent();
      parts.swapIn.loadSummoned();
      if (parts.swapOut.isPressed()) {
        parts.swapOut.run();
      }
    }
  }

  /** Merges the store again, and swaps in as many sessions as {@code maxActiveSessions} allows. */
  public void load() throws IOException {
    locked(
        parts -> {
          loader.load(parts.vault, parts.policy());
          loaded = true;
          host.peers.offerSessions();
          int limit = parts.policy().maxActiveSessions;
          for (Replica replica : host.table.swapped()) {
            if (limit < 0 || host.table.resident() < limit) {
              parts.swapIn.load(replica);
            }
          }
        });
  }

  /** Writes every session, and swaps out those that are not in use. */
  public void unload() throws IOException {
    locked(
        parts -> {
          parts.swapOut.all();
          parts.writer.writeAll();
        });
  }

  public void clear() throws IOException {
    locked(
        parts -> {
          parts.vault.clear();
          loader.cleared();
          backingUp = false;
        });
  }

  /** Passivates and writes, while changes can still be replicated. {@link #close} does the rest. */
  public void stopping() {
    attempt(
        parts -> {
          if (parts.policy().saveOnRestart) {
            parts.swapOut.passivateAll();
            host.table.forEach(WriteBehind::distrust);
            parts.writer.writeAll();
          }
        });
  }

  public void close() {
    attempt(
        parts -> {
          closed = true;
          try {
            saveAtStop(parts);
          } catch (IOException e) {
            LOG.error(
                "{} stops without having saved its sessions. They live on only in other nodes.",
                host.application.name());
          } finally {
            parts.vault.close();
          }
        });
  }

  private void saveAtStop(Parts parts) throws IOException {
    if (parts.policy().saveOnRestart) {
      parts.writer.writeAll();
      return;
    }
    parts.writer.writeDue();
    if (!parts.persistence.shared()) {
      parts.writer.removeBackups();
    }
  }

  /** Takes in a session that Tomcat saved. It is safe once {@link #mark} has returned. */
  public void adopt(
      String id,
      long createdWallMillis,
      long accessedWallMillis,
      long timeoutMillis,
      Map<Field, Object> values) {
    attempt(
        parts -> {
          adopted.add(
              loader.adopt(id, createdWallMillis, accessedWallMillis, timeoutMillis, values));
          if (adopted.size() % Vault.BATCH == 0) {
            writeAdopted(parts);
            parts.swapOut.run();
          }
        });
  }

  private void writeAdopted(Parts parts) throws IOException {
    parts.writer.write(adopted);
    adopted.clear();
  }

  /** Whether {@link #mark} was ever called with this name on this store. */
  public boolean hasMark(String name) throws IOException {
    return present().vault.hasMark(name);
  }

  /** Writes the adopted sessions, and then notes for good that something has been done. */
  public void mark(String name) throws IOException {
    host.peers.offerSessions();
    locked(
        parts -> {
          writeAdopted(parts);
          parts.vault.mark(name);
        });
  }

  /** Whether there is no store, or its last read and its last write have worked. */
  public boolean isSound() {
    Parts current = parts;
    return current == null || current.vault.isSound();
  }

  /** How many sessions wait to be written. */
  public int backlog() {
    Parts current = parts;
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
    Parts current = parts;
    return current != null
        && current.vault.isSound()
        && current.swapOut.isPressed()
        && host.table.resident()
            >= current.policy().maxActiveSessions + partOfOvershoot * current.swapOut.overshoot();
  }

  /** The oldest access that came from the store, or {@link Long#MAX_VALUE}. */
  public long oldestLoadedAccessMillis() {
    return loader.oldestAccessMillis();
  }

  /** Whether a session that no node knows may yet be in the store. */
  boolean mayHoldMore() {
    return !loaded && host.now() < patientUntilMillis;
  }

  void scan(BiConsumer<String, StoredSession> visitor) throws IOException {
    present().vault.scan(visitor);
  }

  /** Returns false if the application has stopped. */
  boolean readLater(Runnable task) {
    return submit(Objects.requireNonNull(parts).reader, task);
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
    return Objects.requireNonNull(parts).swapIn;
  }

  // The table's news. The replica's monitor is held.

  void changed(Replica replica, SessionState before) {
    Parts current = parts;
    if (current != null) {
      current.writer.changed(replica, before);
    }
  }

  void accessed(Replica replica) {
    Parts current = parts;
    if (current != null && replica.isStored()) {
      current.writer.review(replica);
    }
  }

  void removed(Replica replica) {
    Parts current = parts;
    if (current != null) {
      current.writer.removed(replica);
    }
  }

  void becameResident() {
    Parts current = parts;
    if (current != null && loaded && current.swapOut.isPressed()) {
      hurry();
    }
  }

  private Parts present() throws IOException {
    Parts current = parts;
    if (current == null) {
      throw new IOException(host.application.name() + " has no store: its setting store is none");
    }
    return current;
  }

  private void locked(Task task) throws IOException {
    Parts current = present();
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

  private void attempt(Task task) {
    try {
      if (parts != null) {
        locked(task);
      }
    } catch (IOException reported) {
      LOG.trace("The store's work waits for its next turn", reported);
    }
  }
}
