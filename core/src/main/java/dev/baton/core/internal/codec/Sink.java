package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.io.Output;
import java.util.Arrays;

/** The reusable buffer that both paths write to. It refuses to grow past the size limit. */
final class Sink extends Output {
  private static final int INITIAL_BYTES = 4 << 10;
  private static final int RETAINED_BYTES = 256 << 10;

  /** Kryo marks the end of an ASCII string up to this length, and counts a longer one. */
  private static final int LONGEST_UNCOUNTED = 32;

  private boolean overflowed;

  Sink() {
    super(INITIAL_BYTES, Limits.MAX_BYTES);
  }

  /** Refuses at once a value that is known not to fit. */
  void expect(long bytes) {
    if (bytes > maxCapacity - position) {
      overflowed = true;
      throw Limits.tooLarge();
    }
  }

  /** Writes the bytes of {@link #writeString}, but copies ASCII in bulk whatever its length. */
  @SuppressWarnings("deprecation") // It takes each character's low byte, which is what is wanted.
  void writeText(String text) {
    int length = text.length();
    expect(length);
    if (length < 2 || !isAscii(text)) {
      writeString(text);
      return;
    }
    boolean counted = length > LONGEST_UNCOUNTED;
    if (counted) {
      writeVarIntFlag(true, length + 1, true);
    }
    require(length);
    text.getBytes(0, length, buffer, position);
    position += length;
    if (!counted) {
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

  @Override
  protected boolean require(int required) {
    if (capacity - position >= required) {
      return false;
    }
    expect(required);
    return super.require(required);
  }

  boolean holds(byte[] bytes) {
    return Arrays.equals(buffer, 0, position, bytes, 0, bytes.length);
  }

  /** Stays true even if an application's hook swallows the refusal. */
  boolean overflowed() {
    return overflowed;
  }

  void clear() {
    overflowed = false;
    reset();
    if (capacity > RETAINED_BYTES) {
      setBuffer(new byte[INITIAL_BYTES], Limits.MAX_BYTES);
    }
  }
}
