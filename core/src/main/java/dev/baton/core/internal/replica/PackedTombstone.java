package dev.baton.core.internal.replica;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;

/**
 * Converts a tombstone's replica to an array of about 50 bytes, and back. A tombstone is kept for a
 * whole timeout and rarely read, and as objects it takes over 300. The bytes never leave the node.
 */
final class PackedTombstone {

  private static final int HEX_ID = 1;
  private static final int STORED = 2;
  private static final int HAS_SEEN_TIME = 4;
  private static final int UNLIMITED = 8;
  private static final int CAUSE_SHIFT = 4;

  /** The flags, three numbers of 8 bytes, and three of up to 10. */
  private static final int MAX_BYTES_BEFORE_ID = 1 + 3 * 8 + 3 * 10;

  private static final HexFormat HEX = HexFormat.of().withUpperCase();
  private static final List<Register.Cause> CAUSES = List.of(Register.Cause.values());

  private PackedTombstone() {}

  /** The caller holds the session lock. */
  static byte[] pack(Replica tombstone) {
    String id = tombstone.id();
    SessionState state = tombstone.state();
    Register end = Objects.requireNonNull(state.get(Field.END));
    long keepMillis = state.number(Field.END);
    boolean hex = isHex(id);
    int flags = CAUSES.indexOf(end.cause()) << CAUSE_SHIFT;
    flags |= hex ? HEX_ID : 0;
    flags |= tombstone.isStored() ? STORED : 0;
    flags |= end.seenTime() != 0 ? HAS_SEEN_TIME : 0;
    flags |= keepMillis == SessionLifetime.UNLIMITED ? UNLIMITED : 0;
    ByteBuffer out = ByteBuffer.allocate(MAX_BYTES_BEFORE_ID + id.length());
    out.put((byte) flags).putLong(state.generation()).putLong(end.stamp().node());
    putNumber(out, end.stamp().time() - state.generation());
    putNumber(out, tombstone.accessedMillis());
    if (end.seenTime() != 0) {
      out.putLong(end.seenTime());
    }
    if (keepMillis != SessionLifetime.UNLIMITED) {
      putNumber(out, keepMillis);
    }
    out.put(hex ? HEX.parseHex(id) : id.getBytes(StandardCharsets.US_ASCII));
    return Arrays.copyOf(out.array(), out.position());
  }

  /** Returns a replica that is in no table. */
  static Replica unpack(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    int flags = in.get();
    long generation = in.getLong();
    long node = in.getLong();
    Stamp stamp = new Stamp(generation + getNumber(in), node);
    long accessedMillis = getNumber(in);
    long seenTime = (flags & HAS_SEEN_TIME) != 0 ? in.getLong() : 0;
    long keepMillis = (flags & UNLIMITED) != 0 ? SessionLifetime.UNLIMITED : getNumber(in);
    String id =
        (flags & HEX_ID) != 0
            ? HEX.formatHex(bytes, in.position(), bytes.length)
            : new String(bytes, in.position(), in.remaining(), StandardCharsets.US_ASCII);
    Register.Cause cause = CAUSES.get(flags >> CAUSE_SHIFT);
    Register end =
        new Register(Field.END, stamp, seenTime, Register.bytesOf(keepMillis), cause, false);
    SessionState state = SessionState.of(generation, List.of(end));
    return Replica.packedCopy(id, state, accessedMillis, (flags & STORED) != 0);
  }

  private static boolean isHex(String id) {
    return id.length() % 2 == 0
        && id.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'A' && c <= 'F'));
  }

  /** Writes seven bits in each byte, with the sign in the lowest. */
  private static void putNumber(ByteBuffer out, long number) {
    long rest = (number << 1) ^ (number >> 63);
    for (; (rest >>> 7) != 0; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
  }

  private static long getNumber(ByteBuffer in) {
    long bits = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = in.get();
      bits |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return (bits >>> 1) ^ -(bits & 1);
      }
    }
  }
}
