package dev.baton.core.internal.codec.io;

import com.esotericsoftware.kryo.io.Output;
import java.util.Arrays;

/** The reusable output buffer of both formats. It fails rather than grow past the size limit. */
public final class BoundedOutput extends Output {
  private static final int INITIAL_BYTES = 4 << 10;
  private static final int RETAINED_BYTES = 256 << 10;

  /** Kryo flags the last byte of an ASCII string up to this length, and prefixes a longer one. */
  private static final int MAX_UNPREFIXED_LENGTH = 32;

  private boolean overflowed;

  public BoundedOutput() {
    super(INITIAL_BYTES, Limits.MAX_BYTES);
  }

  /** Fails early, before any copying, if that many more bytes would exceed the limit. */
  public void checkRoomFor(long bytes) {
    if (bytes > maxCapacity - position) {
      overflowed = true;
      throw Limits.tooLarge();
    }
  }

  /** Writes the same bytes as {@link #writeString}, but copies ASCII of any length in bulk. */
  @SuppressWarnings("deprecation") // It copies each character's low byte, which suits ASCII.
  public void writeText(String text) {
    int length = text.length();
    checkRoomFor(length);
    if (length < 2 || !isAscii(text)) {
      writeString(text);
      return;
    }
    boolean prefixed = length > MAX_UNPREFIXED_LENGTH;
    if (prefixed) {
      writeVarIntFlag(true, length + 1, true);
    }
    require(length);
    text.getBytes(0, length, buffer, position);
    position += length;
    if (!prefixed) {
      buffer[position - 1] |= (byte) 0x80;
    }
  }

  private static boolean isAscii(String text) {
    int bits = 0;
    for (int i = 0; i < text.length(); i++) {
      bits |= text.charAt(i);
    }
    return bits < 0x80;
  }

  /** Java serialization calls this with a few bytes at a time, too few for Kryo's general loop. */
  @Override
  public void write(byte[] bytes, int offset, int length) {
    require(length);
    System.arraycopy(bytes, offset, buffer, position, length);
    position += length;
  }

  @Override
  protected boolean require(int required) {
    if (capacity - position >= required) {
      return false;
    }
    checkRoomFor(required);
    return super.require(required);
  }

  public boolean contentEquals(byte[] bytes) {
    return Arrays.equals(buffer, 0, position, bytes, 0, bytes.length);
  }

  /** Whether the limit was reached, even if an application's hook swallowed the exception. */
  public boolean overflowed() {
    return overflowed;
  }

  public void clear() {
    overflowed = false;
    reset();
    if (capacity > RETAINED_BYTES) {
      setBuffer(new byte[INITIAL_BYTES], Limits.MAX_BYTES);
    }
  }
}
