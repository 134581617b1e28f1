package dev.baton.core.internal.codec.io;

import com.esotericsoftware.kryo.io.Input;
import java.util.Arrays;

/** Reads the bytes that follow the format tag, and checks each length against what remains. */
public final class BoundedInput extends Input {
  public BoundedInput(byte[] bytes) {
    super(bytes, 1, bytes.length - 1);
  }

  /** Kryo's version compacts the buffer before it fails, which would alter the caller's array. */
  @Override
  protected int require(int required) {
    if (remaining() < required) {
      throw CodecFailure.corrupt("unexpected end of input");
    }
    return remaining();
  }

  public int remaining() {
    return limit - position;
  }

  /** Reads an item count, and checks that the input has at least {@code itemBytes} for each. */
  public int readCount(int itemBytes) {
    int count = readVarInt(true);
    if (count < 0 || (long) count * itemBytes > remaining()) {
      throw CodecFailure.corrupt("a length exceeds the remaining input");
    }
    return count;
  }

  public String readText() {
    String text = readString();
    if (text == null) {
      throw CodecFailure.corrupt("a required string is null");
    }
    return text;
  }

  /** Moves past {@code expected} if that is what comes next. */
  public boolean skipIfNext(byte[] expected) {
    int end = position + expected.length;
    if (end > limit || !Arrays.equals(buffer, position, end, expected, 0, expected.length)) {
      return false;
    }
    position = end;
    return true;
  }
}
