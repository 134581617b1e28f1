package dev.baton.replication.internal.wire;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;

/** Writes the wire format's primitives into a growing array. */
final class ByteWriter {
  private ByteBuffer buffer;

  ByteWriter(int expectedBytes) {
    buffer = ByteBuffer.allocate(expectedBytes);
  }

  ByteWriter octet(int value) {
    reserve(1).put((byte) value);
    return this;
  }

  ByteWriter fixed(long value) {
    reserve(Long.BYTES).putLong(value);
    return this;
  }

  /** A varint: seven bits in each byte, lowest first. */
  ByteWriter unsigned(long value) {
    ByteBuffer out = reserve(10);
    long rest = value;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
    return this;
  }

  ByteWriter signed(long value) {
    return unsigned((value << 1) ^ (value >> 63));
  }

  ByteWriter bytes(byte[] value) {
    unsigned(value.length).reserve(value.length).put(value);
    return this;
  }

  /** UTF-16 units, not UTF-8: a name with half a surrogate pair must arrive as it is. */
  ByteWriter text(String value) {
    unsigned(value.length());
    for (int i = 0; i < value.length(); i++) {
      unsigned(value.charAt(i));
    }
    return this;
  }

  /**
   * Writes twice the id's length in bytes, and then its characters. An id of upper-case hex digits,
   * such as Tomcat's, is packed two digits to a byte, and marked by adding one to the length.
   */
  ByteWriter id(String id) {
    if (!isPackable(id)) {
      byte[] characters = id.getBytes(StandardCharsets.ISO_8859_1);
      unsigned(2L * characters.length).reserve(characters.length).put(characters);
      return this;
    }
    ByteBuffer out = unsigned(id.length() + 1L).reserve(id.length() / 2);
    for (int i = 0; i < id.length(); i += 2) {
      out.put((byte) HexFormat.fromHexDigits(id, i, i + 2));
    }
    return this;
  }

  private static boolean isPackable(String id) {
    boolean packable = id.length() % 2 == 0;
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      packable &= HexFormat.isHexDigit(c) && c < 'a';
    }
    return packable;
  }

  ByteWriter longs(long[] values) {
    unsigned(values.length);
    for (long value : values) {
      fixed(value);
    }
    return this;
  }

  <T> ByteWriter list(List<T> items, Consumer<T> writer) {
    unsigned(items.size());
    items.forEach(writer);
    return this;
  }

  @SuppressWarnings("ByteBufferBackingArray")
  byte[] toArray() {
    return Arrays.copyOf(buffer.array(), buffer.position());
  }

  private ByteBuffer reserve(int bytes) {
    if (buffer.remaining() < bytes) {
      int capacity = Math.max(buffer.capacity() * 2, buffer.position() + bytes + 64);
      buffer = ByteBuffer.allocate(capacity).put(buffer.flip());
    }
    return buffer;
  }
}
