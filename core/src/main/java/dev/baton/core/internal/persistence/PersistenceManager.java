package dev.baton.core.internal.persistence;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.storage.StoredSession;
import dev.baton.core.internal.time.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One application's persistence, for any thread. Without a store it does nothing.
 *
 * <p>One lock orders all work on the store. Neither a request nor a network thread takes it.
 * Background work that fails has been logged, and is retried in the next round.
 */
public final class PersistenceManager {

  /** How often {@link #work} must be called. */
  public static final Duration PERIOD = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(PersistenceManager.class);

  /** For this long after the start, an unknown id gets a 503 while a shared store is down. */
  private static final long LOAD_WAIT_MILLIS = 30_000;

  private interface Task {
    void run(StoreWorker worker) throws IOException;
  }

  private final String application;
  private final Ticker ticker;
  private final BiFunction<StoreConfig, Runnable, StoreWorker> workers;
  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicBoolean flushRequested = new AtomicBoolean();
  private volatile @Nullable StoreWorker worker;
  private volatile @Nullable Executor reader;
  private volatile long loadDeadlineMillis = Long.MIN_VALUE;

  private volatile boolean closed;

  /** {@code workers} creates the worker for a store, given the way to request urgent work. */
  public PersistenceManager(
      String application, Ticker ticker, BiFunction<StoreConfig, Runnable, StoreWorker> workers) {
    this.application = application;
    this.ticker = ticker;
    this.workers = workers;
  }

  /**
   * Starts to use a store, and loads it. Must be called before any request or peer arrives.
   *
   * @param writer runs what cannot wait for the next {@link #work}
   * @param peerReader reads for peers, who must not wait for writes
   */
  public void open(StoreConfig config, Executor writer, Executor peerReader) {
    reader = peerReader;
    worker = workers.apply(config, () -> requestFlush(writer));
    attempt(StoreWorker::loadOnce);
    if (config.shared() && config.policy().usesStore()) {
      loadDeadlineMillis = ticker.millis() + LOAD_WAIT_MILLIS;
    }
  }

  /** Does the writing and swapping that is due. */
  public void work() {
    attempt(StoreWorker::doDueWork);
  }

  private void requestFlush(Executor writer) {
    if (!flushRequested.getAndSet(true)) {
      submit(
          writer,
          () -> {
            flushRequested.set(false);
            attempt(StoreWorker::doUrgentWork);
          });
    }
  }

  /** Merges the store again, and swaps in as many sessions as {@code maxActiveSessions} allows. */
  public void load() throws IOException {
    ifPresent(StoreWorker::load);
  }

  /** Writes every session, and swaps out those that are not in use. */
  public void unload() throws IOException {
    ifPresent(StoreWorker::unload);
  }

  public void clear() throws IOException {
    ifPresent(StoreWorker::clear);
  }

  /** Passivates and writes, while changes can still be replicated. {@link #close} does the rest. */
  public void stopping() {
    attempt(StoreWorker::stopping);
  }

  public void close() {
    attempt(
        current -> {
          closed = true;
          current.close();
        });
  }

  /** Imports a session that Tomcat saved. It is durable once {@link #mark} has returned. */
  public void importSession(
      String id,
      long createdWallMillis,
      long accessedWallMillis,
      long timeoutMillis,
      Map<Field, Object> values) {
    ImportedSession session =
        new ImportedSession(id, createdWallMillis, accessedWallMillis, timeoutMillis, values);
    attempt(current -> current.importSession(session));
  }

  /** Whether {@link #mark} was ever called with this name on this store. */
  public boolean hasMark(String name) throws IOException {
    return present().store().hasMark(name);
  }

  /** Writes the imported sessions, and then records permanently that a task is done. */
  public void mark(String name) throws IOException {
    locked(current -> current.mark(name));
  }

  /** Whether there is no store, or its last read and its last write succeeded. */
  public boolean isHealthy() {
    StoreWorker current = worker;
    return current == null || current.store().isHealthy();
  }

  public int pendingWrites() {
    StoreWorker current = worker;
    return current == null ? 0 : current.pendingWrites();
  }

  /** Whether swapping is about to make room, and the permitted overshoot is not used up. */
  public boolean isMakingRoom() {
    return isOverLimit(0) && !isOverLimit(1);
  }

  /** Whether repair should wait for swapping. */
  public boolean isOverloaded() {
    return isOverLimit(0.5);
  }

  private boolean isOverLimit(double partOfOvershoot) {
    StoreWorker current = worker;
    return current != null && current.isOverLimit(partOfOvershoot);
  }

  /** The oldest access time that came from the store, or {@link Long#MAX_VALUE}. */
  public long oldestLoadedAccessMillis() {
    StoreWorker current = worker;
    return current == null ? Long.MAX_VALUE : current.oldestLoadedAccessMillis();
  }

  /** Whether a session that no node knows may be in the store, which has yet to be loaded. */
  public boolean isLoadPending() {
    StoreWorker current = worker;
    return current != null && !current.isLoaded() && ticker.millis() < loadDeadlineMillis;
  }

  public void scan(BiConsumer<String, StoredSession> visitor) throws IOException {
    present().store().scan(visitor);
  }

  /** Runs a task on the thread that reads for peers. Returns false if that has stopped. */
  public boolean readLater(Runnable task) {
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

  /** Only for a session that is swapped out, which implies that there is a store. */
  public SwapIn swapIn() {
    return Objects.requireNonNull(worker).swapIn();
  }

  private StoreWorker present() throws IOException {
    StoreWorker current = worker;
    if (current == null) {
      throw new IOException(application + " has no store: its setting store is none");
    }
    return current;
  }

  private void locked(Task task) throws IOException {
    StoreWorker current = present();
    lock.lock();
    try {
      if (closed) {
        throw new IOException(application + " has stopped");
      }
      task.run(current);
    } finally {
      lock.unlock();
    }
  }

  private void ifPresent(Task task) throws IOException {
    if (worker != null) {
      locked(task);
    }
  }

  private void attempt(Task task) {
    try {
      ifPresent(task);
    } catch (IOException logged) {
      LOG.trace("Work on the store is retried in the next round", logged);
    }
  }
}
