package dev.baton.tomcat.internal.gate;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.apache.coyote.ActionCode;
import org.apache.coyote.ActionHook;
import org.apache.coyote.OutputBuffer;
import org.apache.coyote.Response;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a response from the client until the request's changes are replicated. It replaces the
 * Coyote response's hook and output buffer, so every byte passes it, whoever sends it. It follows
 * the request's life cycle, and passes the output to an {@link OutputHold}.
 *
 * <p>The lock orders the application's threads, Tomcat's and the timer's. Its holder waits only for
 * a commit and for the socket.
 */
public final class ResponseGate implements ActionHook, OutputBuffer {
  private static final Logger LOG = LoggerFactory.getLogger(ResponseGate.class);
  private static final Duration RECYCLING_CHECK_PERIOD = Duration.ofSeconds(1);

  private final Connection connection;
  private final GatedRequest request;
  private final OutputHold hold;
  private final ReleaseTimer timer;
  private final GateLock lock = new GateLock();

  /** Written under the lock. */
  private volatile boolean finished;

  /** Whether the request is asynchronous, and no container thread is in the application. */
  private volatile boolean suspended;

  /** Runs from the first suspension to the end of the request. */
  private volatile @Nullable Future<?> recyclingCheck;

  private ResponseGate(Response response, GatedRequest request, ReleaseTimer timer) {
    this.connection = new Connection(response);
    this.request = request;
    this.timer = timer;
    this.hold =
        new OutputHold(
            response, connection, request, delay -> timer.schedule(delay, this::onTimer));
  }

  /** Puts a gate into a response for which {@link #find} has returned null. */
  public static ResponseGate install(Response response, GatedRequest request, ReleaseTimer timer) {
    ResponseGate gate = new ResponseGate(response, request, timer);
    CoyoteInternals.redirect(response, gate, gate);
    return gate;
  }

  /** Returns the request of the response's gate, if it has one. */
  public static @Nullable GatedRequest find(Response response) {
    if (!(CoyoteInternals.hook(response) instanceof ResponseGate gate)) {
      return null;
    }
    gate.lock.lock();
    try {
      if (!gate.endIfRecycled()) {
        return gate.request;
      }
      gate.connection.bypass(gate);
      return null;
    } finally {
      gate.lock.unlock();
    }
  }

  // The request's side.

  public void setSuspended(boolean now) {
    if (now && recyclingCheck == null && !finished) {
      recyclingCheck = timer.poll(RECYCLING_CHECK_PERIOD, connection::isRecycled, this::onRecycled);
    }
    suspended = now;
  }

  public boolean isRejected() {
    return hold.isRejected();
  }

  public BooleanSupplier socketIsOpen() {
    return connection.socketIsOpen();
  }

  /** The application has returned: commits for the last time, and sends what is held. */
  public void finish() {
    lock.lock();
    try {
      if (!endIfRecycled() && !finished) {
        markFinished();
        try {
          hold.finish();
        } finally {
          request.close();
        }
      }
    } finally {
      lock.unlock();
    }
  }

  /** Withdraws the application's response, so that the client does not take it as confirmed. */
  public void reject(RuntimeException cause) {
    withLock(
        () -> {
          if (!finished) {
            hold.reject(cause);
          }
        });
  }

  // Tomcat's side.

  @Override
  public void action(ActionCode code, Object parameter) {
    switch (code) {
      case COMMIT, CLIENT_FLUSH, CLOSE -> {
        if (hold.isOpen()) {
          connection.action(code, parameter);
        } else {
          withLock(() -> output(code, parameter));
        }
      }
      // An abort must not overtake the output, and the two questions depend on what was sent.
      case CLOSE_NOW, NB_WRITE_INTEREST, IS_TRAILER_FIELDS_SUPPORTED -> {
        releaseHeld();
        connection.action(code, parameter);
      }
      case AVAILABLE, NB_READ_INTEREST -> {
        if (connection.writesToRead()) {
          releaseHeld();
        }
        connection.action(code, parameter);
      }
      case ASYNC_RUN -> connection.action(code, request.inScope((Runnable) parameter));
      case IS_ERROR -> beforeRecycling((AtomicBoolean) parameter);
      default -> connection.action(code, parameter);
    }
  }

  private void output(ActionCode code, Object parameter) {
    beginOutput();
    if (hold.isOpen()) {
      connection.action(code, parameter);
    } else if (code == ActionCode.CLOSE) {
      hold.close();
    } else if (code == ActionCode.CLIENT_FLUSH) {
      hold.flush();
    }
  }

  @Override
  public int doWrite(ByteBuffer chunk) throws IOException {
    if (hold.isOpen()) {
      return connection.write(chunk);
    }
    if (!lock.lockUnlessDeadlocked()) {
      throw new IOException("The request has ended, or its connection has failed");
    }
    try {
      endIfRecycled();
      beginOutput();
      return hold.write(chunk);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public long getBytesWritten() {
    return connection.bytesWritten() + hold.heldBytes();
  }

  private void beginOutput() {
    finishIfComplete();
    if (hold.commit() && connection.writesToRead()) {
      connection.beforeEachRead(this::releaseHeld);
    }
  }

  private void releaseHeld() {
    if (!hold.isOpen()) {
      withLock(hold::releaseHeld);
    }
  }

  private void onTimer() {
    withLock(
        () -> {
          try {
            hold.releaseIfDue();
          } catch (IOException | RuntimeException e) {
            LOG.error("A response could not be sent", e);
            connection.abort(e);
          }
        });
  }

  private void onRecycled() {
    lock.lock();
    try {
      endIfRecycled();
    } finally {
      lock.unlock();
    }
  }

  /** Tomcat asks this after each dispatch, just before it may recycle the response. */
  private void beforeRecycling(AtomicBoolean error) {
    finishIfComplete();
    connection.action(ActionCode.IS_ERROR, error);
    if (suspended && error.get()) {
      finish();
    }
    if (finished) {
      if (hold.isRejected()) {
        connection.finishRejection();
      }
      connection.bypass(this);
    }
  }

  /** The end of an asynchronous request passes no valve. */
  private void finishIfComplete() {
    if (suspended && !finished && !request.isAsync()) {
      finish();
    }
  }

  private void withLock(Runnable action) {
    if (lock.lockUnlessDeadlocked()) {
      try {
        endIfRecycled();
        action.run();
      } finally {
        lock.unlock();
      }
    }
  }

  /**
   * Tomcat recycles a response without asking the gate if a listener's {@code onError} throws, or
   * the last write of an asynchronous request fails. Its sessions must not stay in use.
   *
   * <p>This leaves the gate in the response, which another thread may be setting up for reuse.
   */
  private boolean endIfRecycled() {
    if (!connection.isRecycled()) {
      return false;
    }
    hold.abandon();
    if (!finished) {
      markFinished();
      request.close();
    }
    return true;
  }

  private void markFinished() {
    finished = true;
    Future<?> check = recyclingCheck;
    if (check != null) {
      check.cancel(false);
    }
  }
}
