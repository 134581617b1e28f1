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
 * Runs transactions with a timeout. JDBC's own timeouts cover neither waiting for a pool nor
 * writing to a frozen server, so worker threads do the work and a late connection is aborted.
 */
public final class TransactionRunner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TransactionRunner.class);
  private static final int MAX_CONNECTIONS = 4;
  private static final int MAX_QUEUED_CALLS = 1000;

  /** The body of a transaction, which is committed if the body returns normally. */
  public interface Work<T> {
    T run(Connection connection) throws SQLException, IOException;
  }

  private final Connector connector;
  private final ThreadPoolExecutor threads;
  private final Deque<Connection> idle = new ConcurrentLinkedDeque<>();

  public TransactionRunner(Connector connector) {
    this.connector = connector;
    this.threads =
        new ThreadPoolExecutor(
            MAX_CONNECTIONS,
            MAX_CONNECTIONS,
            1,
            TimeUnit.MINUTES,
            new ArrayBlockingQueue<>(MAX_QUEUED_CALLS),
            TransactionRunner::newThread);
    threads.allowCoreThreadTimeOut(true);
  }

  private static Thread newThread(Runnable task) {
    Thread thread = new Thread(null, task, "baton-jdbc", 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(TransactionRunner.class.getClassLoader());
    return thread;
  }

  /**
   * Runs the work. The timeout covers waiting for a thread, connecting and every statement. If an
   * idle connection turns out to be broken, the work is retried unless its commit had started.
   */
  public <T> T run(Duration timeout, Work<T> work) throws IOException {
    Transaction<T> transaction = new Transaction<>(work);
    try {
      Future<T> result = threads.submit(transaction);
      try {
        return result.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
      } catch (TimeoutException e) {
        result.cancel(true);
        transaction.abort();
        closeIdle();
        throw failure("the database has not answered within " + timeout.toSeconds() + " s");
      }
    } catch (ExecutionException e) {
      throw failure(SqlErrors.describe(e.getCause() != null ? e.getCause() : e));
    } catch (RejectedExecutionException | CancellationException e) {
      throw failure(threads.isShutdown() ? "the store is closed" : "too many calls are queued");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException(connector + ": interrupted while waiting for the database");
    }
  }

  private IOException failure(String reason) {
    return new IOException(connector + ": " + reason);
  }

  private void closeIdle() {
    for (Connection cached = idle.poll(); cached != null; cached = idle.poll()) {
      discard(cached);
    }
  }

  private static void discard(Connection connection) {
    try {
      connection.close();
    } catch (SQLException | RuntimeException e) {
      LOG.debug("Cannot close a connection: {}", SqlErrors.describe(e));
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

    /** If a caller that timed out clears this first, the connection is aborted and not reused. */
    private final AtomicReference<@Nullable Connection> inUse = new AtomicReference<>();

    private volatile boolean aborted;
    private boolean committing;

    Transaction(Work<T> work) {
      this.work = work;
    }

    @Override
    public T call() throws SQLException, IOException {
      Connection cached = idle.poll();
      if (cached != null) {
        try {
          return runOn(cached);
        } catch (SQLException e) {
          if (committing || aborted || !SqlErrors.isDisconnection(e)) {
            throw e;
          }
          closeIdle();
        }
      }
      return runOn(connector.connect());
    }

    private T runOn(Connection connection) throws SQLException, IOException {
      inUse.set(connection);
      boolean committed = false;
      try {
        if (aborted) {
          throw new InterruptedIOException();
        }
        boolean autoCommit = connection.getAutoCommit();
        connection.setAutoCommit(false);
        T result = work.run(connection);
        committing = true;
        connection.commit();
        // Some pools do not reset auto-commit for the next borrower.
        connection.setAutoCommit(autoCommit);
        committed = true;
        return result;
      } finally {
        if (!committed) {
          rollBack(connection);
        }
        release(connection, inUse.getAndSet(null) != null && committed);
      }
    }

    private void rollBack(Connection connection) {
      try {
        connection.rollback();
        connection.setAutoCommit(true);
      } catch (SQLException e) {
        LOG.debug("Cannot roll back a transaction: {}", SqlErrors.describe(e));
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
          connection.abort(task -> newThread(task).start());
        }
      } catch (SQLException | RuntimeException e) {
        LOG.debug("Cannot abort a connection: {}", SqlErrors.describe(e));
      }
    }
  }
}
