package dev.baton.core.internal.patch;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DiffTest {
  private final SplittableRandom random = new SplittableRandom(1);

  @Test
  void editsReproduceTheResultAndAreAtMostHalfItsSize() {
    int found = 0;
    for (int round = 0; round < 5000; round++) {
      // A small alphabet gives many false matches.
      byte[] base = bytes(random.nextInt(5000), 1 << random.nextInt(9));
      byte[] result = base;
      for (int edit = random.nextInt(12); edit > 0; edit--) {
        result = edited(result, 1 << random.nextInt(11));
      }
      byte[] edits = Diff.between(base, result);
      if (edits != null) {
        found++;
        assertThat(Edits.apply(base, edits)).as("round %d", round).isEqualTo(result);
        assertThat(edits.length).isLessThanOrEqualTo(result.length / 2);
      }
    }
    assertThat(found).isGreaterThan(3000);
  }

  @Test
  void thePatchSizeDependsOnTheEditsAndNotOnTheValueSize() {
    for (int round = 0; round < 300; round++) {
      byte[] base = bytes(4096 << random.nextInt(7), 256);
      int count = random.nextInt(1, 8);
      byte[] result = base;
      for (int edit = 0; edit < count; edit++) {
        result = edited(result, 20);
      }
      assertThat(patchSize(base, result)).as("round %d", round).isLessThan(16 + 64 * count);
    }
  }

  @Test
  void commonChangesToAListOfSimilarItemsGiveSmallPatches() {
    List<String> items = new ArrayList<>();
    for (int i = 100; i < 300; i++) {
      items.add("sku-" + i + " of a product whose description is the same as all the others, " + i);
    }
    List<Runnable> changes =
        List.of(
            () -> items.set(70, items.get(70).replace("sku", "SKU")),
            () -> items.add("one more"),
            () -> items.add(0, "first"),
            () -> items.remove(90),
            () -> Collections.rotate(items, -1),
            () -> Collections.rotate(items, 77),
            () -> Collections.swap(items, 20, 180));
    for (Runnable change : changes) {
      byte[] before = (items.size() + " " + items).getBytes(US_ASCII);
      change.run();
      assertThat(patchSize(before, (items.size() + " " + items).getBytes(US_ASCII)))
          .isLessThan(200);
    }
  }

  @Test
  void whatFollowsALongInsertionIntoAHugeValueIsFoundAgain() {
    byte[] base = bytes(8 << 20, 256);
    ByteBuffer result = ByteBuffer.allocate(base.length + 100_003 - 50_000);
    result.put(base, 0, 1000).put(bytes(100_003, 256)).put(base, 1000, base.length - 51_000);

    assertThat(patchSize(base, result.array())).isLessThan(100_100);
  }

  @Test
  void smallUnrelatedAndMuchGrownValuesGetNoEdits() {
    assertThat(Diff.between(new byte[600], new byte[Diff.MIN_BYTES - 1])).isNull();
    assertThat(Diff.between(bytes(9000, 256), bytes(9000, 256))).isNull();
    assertThat(Diff.between(new byte[600], new byte[1201])).isNull();
    assertThat(Diff.between(new byte[0], new byte[600])).isNull();
  }

  @Test
  void corruptEditsOrAnotherBaseNeverGiveAWrongResult() {
    for (int round = 0; round < 300; round++) {
      byte[] base = bytes(2000, 256);
      byte[] result = edited(edited(base, 30), 30);
      byte[] edits = Objects.requireNonNull(Diff.between(base, result));
      for (int i = 0; i < edits.length; i++) {
        assertThat(Edits.apply(base, Arrays.copyOf(edits, i))).isNull();
        assertThat(Edits.apply(base, flipped(edits, i))).isIn(null, result);
      }
      assertThat(Edits.apply(flipped(base, random.nextInt(2000)), edits)).isIn(null, result);
      assertThat(Edits.apply(edited(base, 30), edits)).isIn(null, result);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"ffffffff07", "ffffffff7f", "ffffffffff01", "0400ffffffff0701", "04000401"})
  void lengthsAndOffsetsOutOfRangeAreRejected(String hex) {
    assertThat(Edits.apply(new byte[4], HexFormat.of().parseHex("00000000" + hex))).isNull();
  }

  private static int patchSize(byte[] base, byte[] result) {
    byte[] edits = Objects.requireNonNull(Diff.between(base, result));
    assertThat(Arrays.equals(Edits.apply(base, edits), result)).isTrue();
    return edits.length;
  }

  /** Replaces a range, which may be empty, by new bytes or by another range. */
  private byte[] edited(byte[] bytes, int limit) {
    int from = random.nextInt(bytes.length + 1);
    int to = Math.min(bytes.length, from + random.nextInt(limit));
    int source = random.nextInt(bytes.length + 1);
    int length = random.nextInt(limit);
    byte[] middle =
        random.nextBoolean()
            ? bytes(length, 256)
            : Arrays.copyOfRange(bytes, source, source + length);
    return ByteBuffer.allocate(bytes.length - (to - from) + length)
        .put(bytes, 0, from)
        .put(middle)
        .put(bytes, to, bytes.length - to)
        .array();
  }

  private byte[] flipped(byte[] bytes, int index) {
    byte[] copy = bytes.clone();
    copy[index] ^= (byte) (1 << random.nextInt(8));
    return copy;
  }

  private byte[] bytes(int length, int alphabet) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    for (int i = 0; i < length; i++) {
      bytes[i] &= (byte) (alphabet - 1);
    }
    return bytes;
  }
}
