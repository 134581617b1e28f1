package dev.baton.core.internal.patch;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that turn a base into a result. They are part of the wire format.
 *
 * <p>They begin with the result's CRC-32C and its length. Steps follow until the end: a count and
 * that many new bytes, then a count of bytes to copy from the base and their offset there. All
 * numbers but the checksum take seven bits to a byte, lowest first.
 */
public final class Edits {
  private static final int MAX_RESULT_BYTES = 32 << 20;
  private static final int MAX_NUMBER_BYTES = 5;

  private final byte[] result;
  private ByteBuffer out = ByteBuffer.allocate(64);

  Edits(byte[] result) {
    this.result = result;
    out.putInt(0);
    write(result.length);
  }

  /** Bounds what a few bytes of edits can make their receiver allocate. */
  static boolean allows(byte[] base, int resultLength) {
    return resultLength <= Math.min(MAX_RESULT_BYTES, 2L * base.length);
  }

  /** Adds a step: a range of the result as it is, and then a range of the base. */
  void add(int newFrom, int newLength, int copyFrom, int copyLength) {
    int needed = newLength + 3 * MAX_NUMBER_BYTES;
    if (out.remaining() < needed) {
      out = ByteBuffer.allocate(2 * out.position() + needed).put(out.flip());
    }
    write(newLength);
    out.put(result, newFrom, newLength);
    write(copyLength);
    write(copyFrom);
  }

  int size() {
    return out.position();
  }

  @SuppressWarnings("ByteBufferBackingArray")
  byte[] toBytes() {
    return Arrays.copyOf(out.putInt(0, checksum(result)).array(), out.position());
  }

  /** Returns the result, or null if the edits are damaged or were made for another base. */
  public static byte @Nullable [] apply(byte[] base, byte[] edits) {
    ByteBuffer in = ByteBuffer.wrap(edits);
    try {
      int checksum = in.getInt();
      int length = read(in);
      if (length < 0 || !allows(base, length)) {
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
      int newLength = read(in);
      if (!isInside(result, at, newLength)) {
        return false;
      }
      in.get(result, at, newLength);
      at += newLength;
      int copyLength = read(in);
      int copyFrom = read(in);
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

  private void write(int number) {
    int rest = number;
    for (; rest >= 0x80; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
  }

  /** Returns -1 for a number that is too large. */
  private static int read(ByteBuffer in) {
    long number = 0;
    for (int i = 0; i < MAX_NUMBER_BYTES; i++) {
      byte next = in.get();
      number |= (next & 0x7FL) << (7 * i);
      if (next >= 0) {
        return number <= Integer.MAX_VALUE ? (int) number : -1;
      }
    }
    return -1;
  }
}
