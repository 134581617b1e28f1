package dev.baton.core.internal.patch;

import static dev.baton.core.internal.patch.BlockIndex.BLOCK;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@link Edits} that turn one array into another, in time linear in their lengths.
 *
 * <p>After a small edit the two go on alike, either in line as before or lined up by their ends.
 * Those two places are tried first, and the base is indexed only if both fail.
 */
public final class Diff {
  /** A shorter value is sent whole: a patch would save too little to risk a second round trip. */
  public static final int MIN_BYTES = 512;

  /** So many bytes may go unmatched before the base is indexed. */
  private static final int SMALL_EDIT = 96;

  /** Without the index, a shorter match may be just the likeness of two items of a list. */
  private static final int SURE_MATCH = 256;

  private static final int MAX_STRIDE = 63;

  private final byte[] base;
  private final byte[] result;
  private final Edits edits;
  private @Nullable BlockIndex index;

  /** The result is described up to here. */
  private int done;

  /** The last match's offset in the base, less that in the result. */
  private int shift;

  private int matchFrom;
  private int matchLength;

  private Diff(byte[] base, byte[] result) {
    this.base = base;
    this.result = result;
    this.edits = new Edits(result);
  }

  /** Returns the edits, or null if the result is small or they would not halve it. */
  public static byte @Nullable [] between(byte[] base, byte[] result) {
    boolean worthTrying = result.length >= MIN_BYTES && Edits.allows(base, result.length);
    return worthTrying ? new Diff(base, result).find() : null;
  }

  private byte @Nullable [] find() {
    consider(0, 0);
    if (matchLength >= BLOCK) {
      take(0);
    }
    int at = done;
    while (at <= result.length - BLOCK) {
      if (index == null && at - done > SMALL_EDIT) {
        index = new BlockIndex(base);
        at = done;
      }
      if (!matches(at)) {
        // The stride grows through new data. It is odd, so that it meets the blocks' spacing.
        at += Math.min(MAX_STRIDE, ((at - done) >> 7) | 1);
      } else if (take(at)) {
        at = done;
      } else {
        return null;
      }
    }
    boolean fits = done == result.length || add(result.length - done, 0, 0);
    return fits ? edits.toBytes() : null;
  }

  private boolean matches(int at) {
    matchLength = 0;
    int byEnds = base.length - result.length;
    consider(at, at + shift);
    if (byEnds != shift) {
      consider(at, at + byEnds);
    }
    if (index == null) {
      return matchLength >= Math.min(SURE_MATCH, result.length - at);
    }
    consider(at, index.guess(result, at));
    return matchLength >= BLOCK;
  }

  private void consider(int at, int from) {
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

  /** Describes the result up to the end of the match, which may have begun before it was found. */
  private boolean take(int at) {
    int back = 0;
    int most = Math.min(at - done, matchFrom);
    while (back < most && base[matchFrom - back - 1] == result[at - back - 1]) {
      back++;
    }
    shift = matchFrom - at;
    return add(at - back - done, matchFrom - back, matchLength + back);
  }

  /** Returns false if the edits have grown too large. */
  private boolean add(int newLength, int copyFrom, int copyLength) {
    int limit = result.length / 2;
    if (edits.size() + newLength > limit) {
      return false;
    }
    edits.add(done, newLength, copyFrom, copyLength);
    done += newLength + copyLength;
    return edits.size() <= limit;
  }
}
