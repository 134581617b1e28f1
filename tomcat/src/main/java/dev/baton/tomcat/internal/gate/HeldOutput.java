package dev.baton.tomcat.internal.gate;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.apache.coyote.ActionCode;

/** The part of a response that the gate holds, as the calls to repeat on the connection. */
final class HeldOutput {

  static final int MAX_BYTES = 256 << 10;

  /** Each call counts as this much more, so that many tiny writes reach the limit too. */
  private static final int OVERHEAD_BYTES = 64;

  private interface Call {
    void repeat(Connection connection) throws IOException;
  }

  private List<Call> calls = List.of();
  private volatile int bytes;

  boolean isEmpty() {
    return calls.isEmpty();
  }

  boolean hasRoomFor(int count) {
    return (long) bytes + count + (long) OVERHEAD_BYTES * calls.size() <= MAX_BYTES;
  }

  /** Safe for any thread. */
  int bytes() {
    return bytes;
  }

  void addHeaders(int status) {
    add(connection -> connection.writeHeaders(status));
  }

  /** Consumes the chunk, which Tomcat is about to reuse. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the gate's lock holder writes.
  void addBytes(ByteBuffer chunk) {
    ByteBuffer copy = ByteBuffer.allocate(chunk.remaining()).put(chunk).flip();
    bytes += copy.remaining();
    add(connection -> connection.write(copy));
  }

  void addAction(ActionCode code) {
    add(connection -> connection.action(code, null));
  }

  private void add(Call call) {
    if (calls.isEmpty()) {
      calls = new ArrayList<>();
    }
    calls.add(call);
  }

  /** Empties itself first, because a failing write calls back into the gate. */
  void sendTo(Connection connection) throws IOException {
    List<Call> taken = calls;
    clear();
    for (Call call : taken) {
      call.repeat(connection);
    }
  }

  void clear() {
    calls = List.of();
    bytes = 0;
  }
}
