package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.io.Input;
import java.util.Arrays;

/** Reads an encoding from behind its tag, and trusts no length in it. */
final class Source extends Input {
  Source(byte[] bytes) {
    super(bytes, 1, bytes.length - 1);
  }

  /** Kryo would compact the buffer before it gives up, and the buffer is the caller's array. */
  @Override
  protected int require(int required) {
    if (remaining() < required) {
      throw Refusal.corrupt("they end too soon");
    }
    return remaining();
  }

  int remaining() {
    return limit - position;
  }

  /** Reads a number of items, each of which takes at least {@code itemBytes} of what remains. */
  int readCount(int itemBytes) {
    int count = readVarInt(true);
    if (count < 0 || (long) count * itemBytes > remaining()) {
      throw Refusal.corrupt("a length reaches past their end");
    }
    return count;
  }

  String readText() {
    String text = readString();
    if (text == null) {
      throw Refusal.corrupt("a string is missing");
    }
    return text;
  }

  /** Moves past {@code expected} if that is what comes next. */
  boolean skipIfNext(byte[] expected) {
    int end = position + expected.length;
    if (end > limit || !Arrays.equals(buffer, position, end, expected, 0, expected.length)) {
      return false;
    }
    position = end;
    return true;
  }
}
