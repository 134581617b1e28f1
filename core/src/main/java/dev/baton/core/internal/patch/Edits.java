package dev.baton.core.internal.patch;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that turn a base into a result. They are part of the wire format.
 *
 * <p>They start with the result's CRC-32C and its length. Steps follow until the end: a count and
 * that many new bytes, then the count and the offset of bytes to copy from the base. Every number
 * except the checksum is a varint, with seven bits in each byte and the lowest bits first.
 */
public final class Edits {
  private static final int MAX_RESULT_BYTES = 32 << 20;
  private static final int MAX_VARINT_BYTES = 5;

  private final byte[] result;
  private ByteBuffer out = ByteBuffer.allocate(64);

  Edits(byte[] result) {
    this.result = result;
    out.putInt(0);
    writeVarInt(result.length);
  }

  /** Limits the memory that a few bytes of edits can make the receiver allocate. */
  static boolean isAllowedLength(byte[] base, int resultLength) {
    return resultLength <= Math.min(MAX_RESULT_BYTES, 2L * base.length);
  }

  /** Adds a step: new bytes from the result, followed by a range to copy from the base. */
  void add(int newFrom, int newLength, int copyFrom, int copyLength) {
    int needed = newLength + 3 * MAX_VARINT_BYTES;
    if (out.remaining() < needed) {
      out = ByteBuffer.allocate(2 * out.position() + needed).put(out.flip());
    }
    writeVarInt(newLength);
    out.put(result, newFrom, newLength);
    writeVarInt(copyLength);
    writeVarInt(copyFrom);
  }

  int size() {
    return out.position();
  }

  @SuppressWarnings("ByteBufferBackingArray")
  byte[] toBytes() {
    return Arrays.copyOf(out.putInt(0, checksum(result)).array(), out.position());
  }

  /** Returns the result, or null if the edits are corrupt or were made for another base. */
  public static byte @Nullable [] apply(byte[] base, byte[] edits) {
    ByteBuffer in = ByteBuffer.wrap(edits);
    try {
      int checksum = in.getInt();
      int length = readVarInt(in);
      if (length < 0 || !isAllowedLength(base, length)) {
        return null;
      }
      byte[] result = new byte[length];
      return fill(result, base, in) && checksum(result) == checksum ? result : null;
    } catch (BufferUnderflowException e) {
      return null;
    }
  }

  private static boolean fill(byte[] result, byte[] base, ByteBuffer in) {
    int at = 0;
    while (in.hasRemaining()) {
      int newLength = readVarInt(in);
      if (!isInside(result, at, newLength)) {
        return false;
      }
      in.get(result, at, newLength);
      at += newLength;
      int copyLength = readVarInt(in);
      int copyFrom = readVarInt(in);
      if (!isInside(result, at, copyLength) || !isInside(base, copyFrom, copyLength)) {
        return false;
      }
      System.arraycopy(base, copyFrom, result, at, copyLength);
      at += copyLength;
    }
    return at == result.length;
  }

  private static boolean isInside(byte[] bytes, int from, int length) {
    return from >= 0 && length >= 0 && length <= bytes.length - from;
  }

  private static int checksum(byte[] bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }

  private void writeVarInt(int number) {
    int rest = number;
    for (; rest >= 0x80; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
  }

  /** Returns -1 for a number that is too large. */
  private static int readVarInt(ByteBuffer in) {
    long number = 0;
    for (int i = 0; i < MAX_VARINT_BYTES; i++) {
      byte next = in.get();
      number |= (next & 0x7FL) << (7 * i);
      if (next >= 0) {
        return number <= Integer.MAX_VALUE ? (int) number : -1;
      }
    }
    return -1;
  }
}
