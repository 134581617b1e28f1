package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.io.Output;

/** The reusable buffer that both paths write to. It refuses to grow past the size limit. */
final class Sink extends Output {
  private static final int INITIAL_BYTES = 4 << 10;
  private static final int RETAINED_BYTES = 256 << 10;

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

  @Override
  protected boolean require(int required) {
    if (capacity - position >= required) {
      return false;
    }
    expect(required);
    return super.require(required);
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
