package dev.baton.tomcat.internal.gate;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.SessionUnavailableException;
import dev.baton.tomcat.internal.gate.GatedRequest.Checkpoint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.coyote.ActionCode;
import org.apache.coyote.ActionHook;
import org.apache.coyote.OutputBuffer;
import org.apache.coyote.Response;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a response from the client until the request's changes are replicated. It replaces the
 * Coyote response's hook and output buffer, so every byte passes it, whoever sends it.
 *
 * <p>Output is held until the application returns, which lets the values be encoded once, and off
 * the application's stack. If a limit on size or time comes first, the response is streamed, and
 * only the write that completes it is held again. To the application, held output counts as sent.
 *
 * <p>The lock orders the application's threads, Tomcat's and the timer's. Its holder waits only for
 * a commit and for the socket, and both have their own time limits.
 */
public final class ResponseGate implements ActionHook, OutputBuffer {
  private static final Logger LOG = LoggerFactory.getLogger(ResponseGate.class);

  private static final Duration HOLD_LIMIT = Duration.ofSeconds(1);

  /** A flush asks for the bytes to be sent now, but most frameworks flush just as they return. */
  private static final Duration FLUSH_LIMIT = Duration.ofMillis(20);

  private enum State {
    /** The client has nothing yet. */
    HOLDING,
    /** The client has a part. */
    STREAMING,
    /** Nothing is left to wait for. */
    OPEN,
    /** The response was replaced or cut off, and the application's output is dropped. */
    REJECTED
  }

  private final Response response;
  private final Connection connection;
  private final GatedRequest request;
  private final ReleaseTimer timer;
  private final GateLock lock = new GateLock();
  private final HeldOutput held = new HeldOutput();

  // These are written under the lock.
  private volatile State state = State.HOLDING;
  private volatile boolean finished;

  /** Whether the request is asynchronous, and no container thread is in the application. */
  private volatile boolean suspended;

  /** Null until the response is committed. */
  @GuardedBy("lock")
  private @Nullable Progress progress;

  @GuardedBy("lock")
  private boolean replied;

  @GuardedBy("lock")
  private @Nullable Future<?> scheduledRelease;

  /** When the hold ends. After a rejection, when further output begins to fail. */
  @GuardedBy("lock")
  private long deadlineNanos;

  private ResponseGate(Response response, GatedRequest request, ReleaseTimer timer) {
    this.response = response;
    this.connection = new Connection(response);
    this.request = request;
    this.timer = timer;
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
      return gate.leaveIfRecycled() ? null : gate.request;
    } finally {
      gate.lock.unlock();
    }
  }

  // The request's side.

  public void setSuspended(boolean now) {
    suspended = now;
  }

  public boolean isRejected() {
    return state == State.REJECTED;
  }

  public BooleanSupplier socketIsOpen() {
    return connection.socketIsOpen();
  }

  /** The application has returned: commits for the last time, and sends what is held. */
  public void finish() {
    lock.lock();
    try {
      if (!finished) {
        finished = true;
        try {
          release(Checkpoint.END);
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
    lock.lock();
    try {
      if (state == State.REJECTED || replied) {
        return;
      }
      boolean untouched = state == State.HOLDING && (progress != null || !response.isCommitted());
      state = State.REJECTED;
      held.clear();
      cancelTimer();
      deadlineNanos = System.nanoTime() + HOLD_LIMIT.toNanos();
      request.rejected(cause);
      if (untouched) {
        connection.sendUnavailable(request::keepsCookie);
      } else {
        connection.abort(cause);
      }
    } catch (IOException e) {
      connection.abort(e);
    } finally {
      lock.unlock();
    }
  }

  // Tomcat's side.

  @Override
  public void action(ActionCode code, Object parameter) {
    switch (code) {
      case COMMIT, CLIENT_FLUSH, CLOSE -> {
        if (state == State.OPEN || !intercept(code)) {
          connection.action(code, parameter);
        }
      }
      // An abort must not overtake the output, and the two questions depend on what was sent.
      case CLOSE_NOW, NB_WRITE_INTEREST, IS_TRAILER_FIELDS_SUPPORTED -> {
        releaseHeld();
        connection.action(code, parameter);
      }
      case ASYNC_RUN -> connection.action(code, request.inScope((Runnable) parameter));
      case IS_ERROR -> beforeRecycling((AtomicBoolean) parameter);
      default -> connection.action(code, parameter);
    }
  }

  /** Returns false if the action is to be passed on. */
  @SuppressWarnings("GuardedBy") // Error Prone does not know this way to take the lock.
  private boolean intercept(ActionCode code) {
    if (!lock.lockUnlessDeadlocked()) {
      return true;
    }
    try {
      Progress output = beginOutput();
      if (output != null && code == ActionCode.CLOSE) {
        holdClose(output);
      } else if (output != null && code == ActionCode.CLIENT_FLUSH) {
        flush(output);
      }
      if (code == ActionCode.CLIENT_FLUSH && isRejectedForGood()) {
        response.setErrorException(withdrawn());
      }
      return output != null || state != State.OPEN;
    } finally {
      lock.unlock();
    }
  }

  @Override
  @SuppressWarnings("GuardedBy")
  public int doWrite(ByteBuffer chunk) throws IOException {
    if (state == State.OPEN) {
      return connection.write(chunk);
    }
    int count = chunk.remaining();
    if (!lock.lockUnlessDeadlocked()) {
      throw new IOException("The connection has failed");
    }
    try {
      Progress output = beginOutput();
      if (output != null && output.hasBody() && !held.isEmpty() && !held.hasRoomFor(count)) {
        release(output.checkpoint());
      }
      if (state == State.OPEN) {
        return connection.write(chunk);
      } else if (isRejectedForGood()) {
        throw withdrawn();
      } else if (output == null || state == State.REJECTED || !output.hasBody()) {
        chunk.position(chunk.limit());
      } else {
        write(output, chunk);
      }
      return count;
    } finally {
      lock.unlock();
    }
  }

  @Override
  public long getBytesWritten() {
    return connection.bytesWritten() + held.bytes();
  }

  /** Tomcat asks this after each dispatch, just before it may recycle the response. */
  private void beforeRecycling(AtomicBoolean error) {
    finishIfComplete();
    connection.action(ActionCode.IS_ERROR, error);
    if (suspended && error.get()) {
      finish();
    }
    if (finished) {
      if (state == State.REJECTED) {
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

  /** Commits the response if it is not yet. Returns null if the output is not to be held. */
  @GuardedBy("lock")
  private @Nullable Progress beginOutput() {
    if (!leaveIfRecycled()) {
      finishIfComplete();
    }
    if (state == State.HOLDING && progress == null) {
      if (response.isCommitted() || !request.mayUseSession()) {
        state = State.OPEN;
        return null;
      }
      progress = new Progress(response, request.method());
      held.addHeaders(response.getStatus());
      response.setCommitted(true);
      holdFor(HOLD_LIMIT);
    }
    return state == State.OPEN || state == State.REJECTED ? null : progress;
  }

  @GuardedBy("lock")
  private void write(Progress output, ByteBuffer chunk) throws IOException {
    if (output.add(chunk.remaining())) {
      if (!held.hasRoomFor(chunk.remaining())) {
        // The client cannot take the response as complete without its last byte.
        int sent = chunk.remaining() - 1 - output.excess();
        connection.write(chunk.slice(chunk.position(), sent));
        chunk.position(chunk.position() + sent);
        held.addBytes(chunk.slice(chunk.position(), 1));
        chunk.position(chunk.limit());
      } else {
        held.addBytes(chunk);
      }
      holdFor(HOLD_LIMIT);
    } else if (held.isEmpty()) {
      connection.write(chunk);
    } else {
      held.addBytes(chunk);
    }
  }

  @GuardedBy("lock")
  private void flush(Progress output) {
    boolean streaming = held.isEmpty();
    held.addAction(ActionCode.CLIENT_FLUSH);
    if (streaming) {
      release(Checkpoint.FLUSH);
    } else if (!held.hasRoomFor(0)) {
      release(output.checkpoint());
    } else if (!output.isComplete() && deadlineNanos - System.nanoTime() > FLUSH_LIMIT.toNanos()) {
      holdFor(FLUSH_LIMIT);
    }
  }

  @GuardedBy("lock")
  private void holdClose(Progress output) {
    Supplier<Map<String, String>> supplier = response.getTrailerFields();
    if (supplier != null) {
      // The supplier is the application's code, which expects to be called now.
      Map<String, String> trailers = supplier.get();
      Map<String, String> copy = trailers == null ? Map.of() : new LinkedHashMap<>(trailers);
      CoyoteInternals.setTrailers(response, () -> copy);
    }
    held.addAction(ActionCode.CLOSE);
    if (output.close()) {
      holdFor(HOLD_LIMIT);
    }
  }

  /** A non-blocking write is never held, because only its own thread may learn what it left. */
  @GuardedBy("lock")
  private void holdFor(Duration limit) {
    cancelTimer();
    deadlineNanos = System.nanoTime() + limit.toNanos();
    if (response.getWriteListener() == null) {
      scheduledRelease = timer.schedule(limit, this::releaseIfDue);
    }
    if (scheduledRelease == null) {
      releaseHeld();
    }
  }

  @GuardedBy("lock")
  private void cancelTimer() {
    if (scheduledRelease != null) {
      scheduledRelease.cancel(false);
      scheduledRelease = null;
    }
  }

  private void releaseIfDue() {
    lock.lock();
    try {
      if (System.nanoTime() - deadlineNanos >= 0) {
        releaseHeld();
      }
    } catch (RuntimeException e) {
      LOG.error("A response could not be sent", e);
      connection.abort(e);
    } finally {
      lock.unlock();
    }
  }

  private void releaseHeld() {
    lock.lock();
    try {
      if (progress != null && !held.isEmpty() && !leaveIfRecycled()) {
        release(progress.checkpoint());
      }
    } finally {
      lock.unlock();
    }
  }

  @GuardedBy("lock")
  private void release(Checkpoint checkpoint) {
    cancelTimer();
    try {
      request.replicate(checkpoint, state != State.REJECTED && !replied);
    } catch (SessionUnavailableException e) {
      reject(e);
    } catch (RuntimeException e) {
      reject(e);
      throw e;
    }
    if (state == State.REJECTED) {
      return;
    }
    replied |= checkpoint == Checkpoint.LAST_BYTE;
    state = State.STREAMING;
    try {
      held.sendTo(connection);
    } catch (IOException e) {
      // As if the socket had taken the bytes, the application hears of it at its next write.
      response.setErrorException(e);
      connection.abort(e);
    } finally {
      state = replied || finished ? State.OPEN : State.STREAMING;
    }
  }

  /** After an unexpected failure Tomcat may recycle a response without asking the gate. */
  @GuardedBy("lock")
  private boolean leaveIfRecycled() {
    if (!connection.isRecycled()) {
      return false;
    }
    held.clear();
    cancelTimer();
    state = State.OPEN;
    connection.bypass(this);
    if (!finished) {
      finished = true;
      request.close();
    }
    return true;
  }

  /** A rejected request may finish its page undisturbed, but an endless stream has to stop. */
  @GuardedBy("lock")
  private boolean isRejectedForGood() {
    return state == State.REJECTED && !finished && System.nanoTime() - deadlineNanos >= 0;
  }

  private static IOException withdrawn() {
    return new IOException("The response was withdrawn, because its session is unavailable");
  }
}
