package dev.baton.core.internal.patch;

import static dev.baton.core.internal.patch.BlockIndex.BLOCK_BYTES;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@link Edits} that turn one array into another, in time linear in their lengths.
 *
 * <p>It scans the result for ranges that can be copied from the base. After a small edit, the next
 * match is usually aligned like the previous one, or aligned with the ends of the arrays. Those two
 * offsets are tried first, and a {@link BlockIndex} of the base is built only if both fail.
 */
public final class Diff {
  /** A shorter value is sent whole: a patch would save too little to risk a second round trip. */
  public static final int MIN_BYTES = 512;

  /** The base is indexed once more than this many bytes in a row have found no match. */
  private static final int MAX_UNMATCHED_BYTES = 96;

  /** Without the index, a shorter match may only be two similar items of a list. */
  private static final int MIN_UNINDEXED_MATCH = 256;

  private static final int MAX_STRIDE = 63;

  private final byte[] base;
  private final byte[] result;
  private final Edits edits;
  private @Nullable BlockIndex index;

  /** The edits so far produce the result up to this offset. */
  private int covered;

  /** The last match's offset in the base, minus its offset in the result. */
  private int shift;

  private int matchFrom;
  private int matchLength;

  private Diff(byte[] base, byte[] result) {
    this.base = base;
    this.result = result;
    this.edits = new Edits(result);
  }

  /** Returns the edits, or null if the result is small or they would exceed half its size. */
  public static byte @Nullable [] between(byte[] base, byte[] result) {
    boolean worthTrying = result.length >= MIN_BYTES && Edits.isAllowedLength(base, result.length);
    return worthTrying ? new Diff(base, result).find() : null;
  }

  private byte @Nullable [] find() {
    tryMatch(0, 0);
    if (matchLength >= BLOCK_BYTES) {
      addMatch(0);
    }
    int at = covered;
    while (at <= result.length - BLOCK_BYTES) {
      if (index == null && at - covered > MAX_UNMATCHED_BYTES) {
        index = new BlockIndex(base);
        at = covered;
      }
      if (!findMatch(at)) {
        // Skip faster through new data. An odd stride still reaches the start of an indexed block.
        at += Math.min(MAX_STRIDE, ((at - covered) >> 7) | 1);
      } else if (addMatch(at)) {
        at = covered;
      } else {
        return null;
      }
    }
    boolean fits = covered == result.length || addStep(result.length - covered, 0, 0);
    return fits ? edits.toBytes() : null;
  }

  private boolean findMatch(int at) {
    matchLength = 0;
    int endShift = base.length - result.length;
    tryMatch(at, at + shift);
    if (endShift != shift) {
      tryMatch(at, at + endShift);
    }
    if (index == null) {
      return matchLength >= Math.min(MIN_UNINDEXED_MATCH, result.length - at);
    }
    tryMatch(at, index.candidate(result, at));
    return matchLength >= BLOCK_BYTES;
  }

  private void tryMatch(int at, int from) {
    if (from < 0 || from >= base.length || base[from] != result[at]) {
      return;
    }
    int mismatch = Arrays.mismatch(base, from, base.length, result, at, result.length);
    int length = mismatch < 0 ? result.length - at : mismatch;
    if (length > matchLength) {
      matchFrom = from;
      matchLength = length;
    }
  }

  /** Extends the match backwards as far as possible, and adds it with the new bytes before it. */
  private boolean addMatch(int at) {
    int back = 0;
    int most = Math.min(at - covered, matchFrom);
    while (back < most && base[matchFrom - back - 1] == result[at - back - 1]) {
      back++;
    }
    shift = matchFrom - at;
    return addStep(at - back - covered, matchFrom - back, matchLength + back);
  }

  /** Returns false if the edits have grown too large. */
  private boolean addStep(int newLength, int copyFrom, int copyLength) {
    int limit = result.length / 2;
    if (edits.size() + newLength > limit) {
      return false;
    }
    edits.add(covered, newLength, copyFrom, copyLength);
    covered += newLength + copyLength;
    return edits.size() <= limit;
  }
}
