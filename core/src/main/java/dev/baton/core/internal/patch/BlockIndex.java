package dev.baton.core.internal.patch;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Finds evenly spaced blocks of an array by their contents. It takes 512 KiB at most. */
final class BlockIndex {
  static final int BLOCK = 2 * Long.BYTES;

  private static final int MAX_BLOCKS = 1 << 16;
  private static final long MIXER = 0x9E3779B97F4A7C15L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final int[] offsets;
  private final int shift;

  /** Indexes an array of one block or more. */
  BlockIndex(byte[] base) {
    int spacing = BLOCK;
    while (base.length / spacing > MAX_BLOCKS) {
      spacing *= 2;
    }
    offsets = new int[2 * Integer.highestOneBit(base.length / spacing)];
    shift = Long.SIZE - Integer.numberOfTrailingZeros(offsets.length);
    // Backwards, so that of equal blocks the first stays: it begins the longest run.
    for (int at = (base.length - BLOCK) / spacing * spacing; at >= 0; at -= spacing) {
      offsets[slot(base, at)] = at;
    }
  }

  /** Returns where the base may hold the same block. The caller must compare. */
  int guess(byte[] bytes, int at) {
    return offsets[slot(bytes, at)];
  }

  private int slot(byte[] bytes, int at) {
    long first = (long) LONGS.get(bytes, at);
    long second = (long) LONGS.get(bytes, at + Long.BYTES);
    return (int) (((Long.rotateLeft(first * MIXER, 29) ^ second) * MIXER) >>> shift);
  }
}
