package dev.baton.replication.internal.wire;

import dev.baton.core.internal.state.SessionIds;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Reads what {@link ByteWriter} wrote. It checks each length before it allocates. */
final class ByteReader {
  interface Item<T> {
    T read() throws WireException;
  }

  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private final ByteBuffer buffer;

  ByteReader(ByteBuffer buffer) {
    this.buffer = buffer;
  }

  int octet() throws WireException {
    return require(1).get() & 0xFF;
  }

  long fixed() throws WireException {
    return require(Long.BYTES).getLong();
  }

  long unsigned() throws WireException {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int octet = octet();
      value |= (long) (octet & 0x7F) << shift;
      if (octet < 0x80) {
        return value;
      }
    }
    throw new WireException("a number is too long");
  }

  long signed() throws WireException {
    long value = unsigned();
    return (value >>> 1) ^ -(value & 1);
  }

  int upTo(int max, String what) throws WireException {
    long value = unsigned();
    if (value < 0 || value > max) {
      throw new WireException(what + " is " + value + ", and the limit is " + max);
    }
    return (int) value;
  }

  byte[] bytes() throws WireException {
    byte[] bytes = new byte[upTo(buffer.remaining(), "a value's length")];
    require(bytes.length).get(bytes);
    return bytes;
  }

  String text() throws WireException {
    char[] chars = new char[upTo(buffer.remaining(), "a text's length")];
    for (int i = 0; i < chars.length; i++) {
      chars[i] = (char) upTo(Character.MAX_VALUE, "a character");
    }
    return new String(chars);
  }

  String id() throws WireException {
    int head = upTo(2 * SessionIds.MAX_LENGTH, "an id's length");
    byte[] bytes = new byte[head / 2];
    require(bytes.length).get(bytes);
    return head % 2 == 0 ? new String(bytes, StandardCharsets.ISO_8859_1) : HEX.formatHex(bytes);
  }

  long[] longs() throws WireException {
    long[] values = new long[upTo(buffer.remaining() / Long.BYTES, "a list's length")];
    for (int i = 0; i < values.length; i++) {
      values[i] = fixed();
    }
    return values;
  }

  <T> List<T> list(Item<T> item) throws WireException {
    int count = upTo(Math.min(WireFormat.MAX_ITEMS, buffer.remaining()), "a list's length");
    List<T> items = new ArrayList<>(Math.min(count, 64));
    for (int i = 0; i < count; i++) {
      items.add(item.read());
    }
    return items;
  }

  void expectEnd() throws WireException {
    if (buffer.hasRemaining()) {
      throw new WireException("a frame has " + buffer.remaining() + " bytes too many");
    }
  }

  private ByteBuffer require(int bytes) throws WireException {
    if (buffer.remaining() < bytes) {
      throw new WireException("a frame ends too early");
    }
    return buffer;
  }
}
