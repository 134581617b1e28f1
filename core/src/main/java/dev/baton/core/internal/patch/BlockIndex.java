package dev.baton.core.internal.patch;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** A hash index of evenly spaced blocks of an array. It uses at most 512 KiB. */
final class BlockIndex {
  static final int BLOCK_BYTES = 2 * Long.BYTES;

  private static final int MAX_BLOCKS = 1 << 16;
  private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final int[] offsets;
  private final int shift;

  /** The array must be at least one block long. */
  BlockIndex(byte[] base) {
    int spacing = BLOCK_BYTES;
    while (base.length / spacing > MAX_BLOCKS) {
      spacing *= 2;
    }
    offsets = new int[2 * Integer.highestOneBit(base.length / spacing)];
    shift = Long.SIZE - Integer.numberOfTrailingZeros(offsets.length);
    // Backwards, so that the first of several equal blocks wins: it starts the longest match.
    for (int at = (base.length - BLOCK_BYTES) / spacing * spacing; at >= 0; at -= spacing) {
      offsets[slot(base, at)] = at;
    }
  }

  /** Returns an offset at which the base may have the same block. The caller must verify it. */
  int candidate(byte[] bytes, int at) {
    return offsets[slot(bytes, at)];
  }

  private int slot(byte[] bytes, int at) {
    long first = (long) LONGS.get(bytes, at);
    long second = (long) LONGS.get(bytes, at + Long.BYTES);
    return (int) (((Long.rotateLeft(first * MULTIPLIER, 29) ^ second) * MULTIPLIER) >>> shift);
  }
}
