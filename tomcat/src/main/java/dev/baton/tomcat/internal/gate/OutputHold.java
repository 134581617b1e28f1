package dev.baton.tomcat.internal.gate;

import dev.baton.core.SessionUnavailableException;
import dev.baton.tomcat.internal.gate.GatedRequest.Checkpoint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.coyote.ActionCode;
import org.apache.coyote.Response;
import org.apache.coyote.http11.HeadersTooLargeException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides how long a response's output is held, and commits the request before it lets any go.
 *
 * <p>Output is held until the application returns, which lets the values be encoded once, and off
 * the application's stack. If a limit on size or time comes first, the response is streamed, and
 * only the write that completes it is held again. To the application, held output counts as sent.
 *
 * <p>Callers hold the {@link ResponseGate}'s lock, except to read the state.
 */
final class OutputHold {
  private static final Logger LOG = LoggerFactory.getLogger(OutputHold.class);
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
  private final Function<Duration, @Nullable Future<?>> timer;
  private final HeldOutput held = new HeldOutput();
  private volatile State state = State.HOLDING;

  /** Null until the response is committed. */
  private @Nullable Progress progress;

  private boolean replied;
  private boolean returned;
  private @Nullable Future<?> scheduledRelease;

  /** When the hold ends. After a rejection, when further output begins to fail. */
  private long deadlineNanos;

  /** The timer calls {@link #releaseIfDue} after a delay. It returns null if it cannot. */
  OutputHold(
      Response response,
      Connection connection,
      GatedRequest request,
      Function<Duration, @Nullable Future<?>> timer) {
    this.response = response;
    this.connection = connection;
    this.request = request;
    this.timer = timer;
  }

  /** Whether output goes straight to the connection from now on. */
  boolean isOpen() {
    return state == State.OPEN;
  }

  boolean isRejected() {
    return state == State.REJECTED;
  }

  int heldBytes() {
    return held.bytes();
  }

  /** Commits the response if it is not yet, and returns whether that has begun a hold. */
  boolean commit() {
    if (state != State.HOLDING || progress != null) {
      return false;
    }
    if (response.isCommitted() || !request.mayUseSession()) {
      state = State.OPEN;
      return false;
    }
    progress = new Progress(response, request.method());
    held.addHeaders(response.getStatus());
    response.setCommitted(true);
    holdFor(HOLD_LIMIT);
    return true;
  }

  /** Returns null if output is no longer held. */
  private @Nullable Progress active() {
    return isOpen() || isRejected() ? null : progress;
  }

  int write(ByteBuffer chunk) throws IOException {
    int count = chunk.remaining();
    Progress output = active();
    if (output != null && held.isEmpty()) {
      // A write may reach the client without a flush.
      if (request.hasNewSets()) {
        release(Checkpoint.STREAM);
      }
    } else if (output != null && output.hasBody() && !held.hasRoomFor(count)) {
      release(output.checkpoint());
    }
    if (isOpen()) {
      return connection.write(chunk);
    } else if (mustFail()) {
      throw withdrawn();
    } else if (output == null || isRejected() || !output.hasBody()) {
      chunk.position(chunk.limit());
    } else if (output.add(count)) {
      holdLastWrite(output, chunk);
    } else if (held.isEmpty()) {
      connection.write(chunk);
    } else {
      held.addBytes(chunk);
    }
    return count;
  }

  private void holdLastWrite(Progress output, ByteBuffer chunk) throws IOException {
    if (held.hasRoomFor(chunk.remaining())) {
      held.addBytes(chunk);
    } else {
      // The client cannot take the response as complete without its last byte.
      int last = chunk.limit() - 1 - output.excess();
      connection.write(chunk.slice(chunk.position(), last - chunk.position()));
      held.addBytes(chunk.slice(last, 1));
      chunk.position(chunk.limit());
    }
    holdFor(HOLD_LIMIT);
  }

  void flush() {
    Progress output = active();
    if (output == null) {
      if (mustFail()) {
        response.setErrorException(withdrawn());
      }
      return;
    }
    boolean streaming = held.isEmpty();
    held.addAction(ActionCode.CLIENT_FLUSH);
    if (streaming) {
      release(Checkpoint.STREAM);
    } else if (!held.hasRoomFor(0)) {
      release(output.checkpoint());
    } else if (!output.isComplete() && deadlineNanos - System.nanoTime() > FLUSH_LIMIT.toNanos()) {
      holdFor(FLUSH_LIMIT);
    }
  }

  void close() {
    Progress output = active();
    if (output == null) {
      return;
    }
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
  private void holdFor(Duration limit) {
    cancelTimer();
    deadlineNanos = System.nanoTime() + limit.toNanos();
    scheduledRelease = response.getWriteListener() == null ? timer.apply(limit) : null;
    if (scheduledRelease == null) {
      releaseHeld();
    }
  }

  private void cancelTimer() {
    if (scheduledRelease != null) {
      scheduledRelease.cancel(false);
      scheduledRelease = null;
    }
  }

  void releaseIfDue() throws IOException {
    try {
      if (System.nanoTime() - deadlineNanos >= 0) {
        releaseHeld();
      }
    } catch (HeadersTooLargeException e) {
      // Tomcat makes this a 500 only if it is thrown on the request's thread.
      LOG.error("A response was replaced by a 500", e);
      dropOutput();
      connection.sendServerError();
    }
  }

  void releaseHeld() {
    if (progress != null && !held.isEmpty()) {
      release(progress.checkpoint());
    }
  }

  /** The application has returned. */
  void finish() {
    returned = true;
    release(Checkpoint.END);
  }

  private void release(Checkpoint checkpoint) {
    cancelTimer();
    try {
      request.replicate(checkpoint, !isRejected() && !replied);
    } catch (SessionUnavailableException e) {
      reject(e);
    } catch (RuntimeException e) {
      reject(e);
      throw e;
    }
    if (isRejected()) {
      return;
    }
    replied |= checkpoint == Checkpoint.LAST_BYTE;
    State next = replied || returned ? State.OPEN : State.STREAMING;
    if (held.isEmpty()) {
      state = next;
    } else {
      sendHeld(next);
    }
  }

  private void sendHeld(State afterwards) {
    State next = afterwards;
    state = State.STREAMING;
    try {
      held.sendTo(connection);
    } catch (IOException e) {
      // As if the socket had taken the bytes, the application learns of it at its next write.
      response.setErrorException(e);
      connection.abort(e);
    } catch (HeadersTooLargeException e) {
      // Nothing has been sent, and the application or an error page may commit the response again.
      progress = null;
      replied = false;
      next = returned ? State.OPEN : State.HOLDING;
      throw e;
    } finally {
      state = next;
    }
  }

  void reject(RuntimeException cause) {
    if (isRejected() || replied) {
      return;
    }
    boolean untouched = state == State.HOLDING && (progress != null || !response.isCommitted());
    dropOutput();
    request.rejected(cause);
    try {
      if (untouched) {
        connection.sendUnavailable(request::keepsCookie);
      } else {
        connection.abort(cause);
      }
    } catch (IOException e) {
      connection.abort(e);
    }
  }

  private void dropOutput() {
    state = State.REJECTED;
    held.clear();
    cancelTimer();
    deadlineNanos = System.nanoTime() + HOLD_LIMIT.toNanos();
  }

  /** Forgets what is held, for a response that no longer exists. */
  void abandon() {
    held.clear();
    cancelTimer();
    replied = true;
    state = State.OPEN;
  }

  /** A rejected request may finish its page undisturbed, but an endless stream has to stop. */
  private boolean mustFail() {
    return isRejected() && !returned && System.nanoTime() - deadlineNanos >= 0;
  }

  private static IOException withdrawn() {
    return new IOException("The response was withdrawn, because its session is unavailable");
  }
}
