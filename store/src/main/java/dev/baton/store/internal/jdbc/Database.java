package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Deque;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs transactions, each within a time limit. JDBC's own limits cover neither a pool's wait nor a
 * write to a frozen server, so the work runs on other threads, and a late one's connection is
 * aborted.
 */
public final class Database implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Database.class);
  private static final int MAX_CONNECTIONS = 4;
  private static final int MAX_WAITING = 1000;

  /** One transaction, which is committed if it returns. */
  public interface Work<T> {
    T on(Connection connection) throws SQLException, IOException;
  }

  private final Connector connector;
  private final ThreadPoolExecutor threads;
  private final Deque<Connection> idle = new ConcurrentLinkedDeque<>();

  public Database(Connector connector) {
    this.connector = connector;
    this.threads =
        new ThreadPoolExecutor(
            MAX_CONNECTIONS,
            MAX_CONNECTIONS,
            1,
            TimeUnit.MINUTES,
            new ArrayBlockingQueue<>(MAX_WAITING),
            Database::thread);
    threads.allowCoreThreadTimeOut(true);
  }

  private static Thread thread(Runnable task) {
    Thread thread = new Thread(null, task, "baton-jdbc", 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(Database.class.getClassLoader());
    return thread;
  }

  /**
   * Runs the work. The limit covers the wait for a thread, connecting, and every statement. Work
   * that meets a kept connection which has gone stale is run again, unless it got to its commit.
   */
  public <T> T run(Duration limit, Work<T> work) throws IOException {
    Transaction<T> transaction = new Transaction<>(work);
    try {
      Future<T> result = threads.submit(transaction);
      try {
        return result.get(limit.toNanos(), TimeUnit.NANOSECONDS);
      } catch (TimeoutException e) {
        result.cancel(true);
        transaction.abort();
        closeIdle();
        throw failure("the database has not answered within " + limit.toSeconds() + " s");
      }
    } catch (ExecutionException e) {
      throw failure(Faults.describe(e.getCause() != null ? e.getCause() : e));
    } catch (RejectedExecutionException | CancellationException e) {
      throw failure(threads.isShutdown() ? "it is closed" : "too many calls wait for the database");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException(connector + ": the wait for the database was interrupted");
    }
  }

  private IOException failure(String reason) {
    return new IOException(connector + ": " + reason);
  }

  private void closeIdle() {
    for (Connection kept = idle.poll(); kept != null; kept = idle.poll()) {
      discard(kept);
    }
  }

  private static void discard(Connection connection) {
    try {
      connection.close();
    } catch (SQLException | RuntimeException e) {
      LOG.debug("A connection did not close: {}", Faults.describe(e));
    }
  }

  @Override
  public void close() {
    for (Runnable waiting : threads.shutdownNow()) {
      ((Future<?>) waiting).cancel(false);
    }
    closeIdle();
  }

  private final class Transaction<T> implements Callable<T> {
    private final Work<T> work;

    /** Whoever takes the connection out of here decides its fate. */
    private final AtomicReference<@Nullable Connection> inUse = new AtomicReference<>();

    private volatile boolean aborted;
    private boolean committing;

    Transaction(Work<T> work) {
      this.work = work;
    }

    @Override
    public T call() throws SQLException, IOException {
      Connection kept = idle.poll();
      if (kept != null) {
        try {
          return on(kept);
        } catch (SQLException e) {
          if (committing || aborted || !Faults.isDisconnection(e)) {
            throw e;
          }
          closeIdle();
        }
      }
      return on(connector.connect());
    }

    private T on(Connection connection) throws SQLException, IOException {
      inUse.set(connection);
      boolean sound = false;
      try {
        if (aborted) {
          throw new InterruptedIOException();
        }
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(false);
        T result = work.on(connection);
        committing = true;
        connection.commit();
        // Not every pool resets it for its next user.
        connection.setAutoCommit(autoCommit);
        sound = true;
        return result;
      } finally {
        if (!sound) {
          undo(connection);
        }
        release(connection, inUse.getAndSet(null) != null && sound);
      }
    }

    private void undo(Connection connection) {
      try {
        connection.rollback();
        connection.setAutoCommit(true);
      } catch (SQLException e) {
        LOG.debug("A transaction was not rolled back: {}", Faults.describe(e));
      }
    }

    private void release(Connection connection, boolean reusable) {
      if (!reusable || connector.isPooled()) {
        discard(connection);
        return;
      }
      idle.push(connection);
      if (threads.isShutdown()) {
        closeIdle();
      }
    }

    void abort() {
      aborted = true;
      Connection connection = inUse.getAndSet(null);
      try {
        if (connection != null) {
          connection.abort(task -> thread(task).start());
        }
      } catch (SQLException | RuntimeException e) {
        LOG.debug("A connection was not aborted: {}", Faults.describe(e));
      }
    }
  }
}
