package dev.baton.store.internal.embedded;

import static dev.baton.store.internal.TestRecords.all;
import static dev.baton.store.internal.TestRecords.batch;
import static dev.baton.store.internal.TestRecords.get;
import static dev.baton.store.internal.TestRecords.key;
import static dev.baton.store.internal.TestRecords.put;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.TestRecords;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CorruptionTest {
  private static final int COUNT = 300;

  @TempDir Path directory;
  private final Map<String, String> written = new HashMap<>();
  private SessionStore store;
  private Path file;
  private byte[] intact;

  @BeforeEach
  void fill() throws IOException {
    store = new EmbeddedStore(directory, "shop");
    file = Path.of(store.toString());
    for (int first = 0; first < COUNT; first += 100) {
      written.putAll(batch(first, 100, "v1"));
      put(store, batch(first, 100, "v1"));
    }
    store.close();
    intact = Files.readAllBytes(file);
  }

  @AfterEach
  void close() throws IOException {
    store.close();
  }

  private byte[] openOn(byte[] content) throws IOException {
    store.close();
    Files.deleteIfExists(backup());
    Files.write(file, content);
    store = new EmbeddedStore(directory, "shop");
    return content;
  }

  private Path backup() {
    return Path.of(file.toString().replace(".store", ".damaged-1"));
  }

  /** Corrupts every copy of the text, in both old and current pages. */
  private static byte[] corrupt(byte[] content, String text) {
    return new String(content, ISO_8859_1)
        .replace(text, "?" + text.substring(1))
        .getBytes(ISO_8859_1);
  }

  @Test
  void aCorruptRecordDoesNotAffectOthers() throws IOException {
    openOn(corrupt(intact, "v1:7:"));
    written.put(key(7), "");

    assertThat(store.read(key(7))).isEmpty();
    assertThat(all(store)).isEqualTo(written);
  }

  @Test
  void aCorruptPageLosesOnlyItsRecordsAndTheOriginalIsKept() throws IOException {
    byte[] corrupted = openOn(corrupt(intact, leafKey()));

    Map<String, String> remaining = all(store);
    assertThat(remaining.remove("")).as("the marker for lost records").isEmpty();
    assertThat(written).containsAllEntriesOf(remaining);
    assertThat(remaining).hasSizeBetween(COUNT - 4, COUNT - 1);
    assertThat(backup()).hasBinaryContent(corrupted);

    put(store, "key", "text");
    remaining.put("key", "text");
    assertThat(all(store)).isEqualTo(remaining);
  }

  @Test
  void aReadOfACorruptPageTriggersRecovery() throws IOException {
    openOn(corrupt(intact, leafKey()));

    assertThat(store.read(leafKey())).isNull();
    assertThat(backup()).exists();
    assertThat(all(store)).containsKey("").hasSizeGreaterThan(COUNT - 4);
  }

  /** Returns the lowest key, which appears in a leaf page only. */
  private String leafKey() {
    return written.keySet().stream().sorted().findFirst().orElseThrow();
  }

  @Test
  void recoveryDoesNotRestoreRemovedRecords() throws IOException {
    openOn(intact);
    String removed = written.keySet().stream().sorted().skip(1).findFirst().orElseThrow();
    store.update(Set.of(removed, key(5)), (key, stored) -> null);
    store.close();
    openOn(corrupt(Files.readAllBytes(file), leafKey()));

    assertThat(all(store)).doesNotContainKeys(removed, key(5)).hasSizeGreaterThan(COUNT - 8);
  }

  @Test
  void aTruncatedFileIsNeverMistakenForAnOlderOrEmptyOne() throws IOException {
    for (int length : new int[] {0, 70, 4096, 9000, 20_000, intact.length / 2, intact.length - 1}) {
      byte[] truncated = openOn(Arrays.copyOf(intact, length));

      Map<String, String> remaining = all(store);
      assertThat(remaining.remove(""))
          .as("the marker for lost records at length %d", length)
          .isEmpty();
      assertThat(written).containsAllEntriesOf(remaining);
      assertThat(backup()).hasBinaryContent(truncated);
      if (length >= intact.length / 2) {
        assertThat(remaining).hasSizeGreaterThanOrEqualTo(length > intact.length / 2 ? COUNT : 100);
      }
    }
  }

  @Test
  void recordsSurviveTheLossOfBothMvStoreHeaders() throws IOException {
    byte[] corrupted = intact.clone();
    Arrays.fill(corrupted, 4096, 3 * 4096, (byte) 0);
    openOn(corrupted);

    assertThat(all(store)).containsAllEntriesOf(written);
  }

  @Test
  void randomCorruptionNeverYieldsAWrongRecordOrASilentLoss() throws IOException {
    Random random = new Random(1);
    for (int run = 0; run < Integer.getInteger("seeds", 200) / 2; run++) {
      byte[] corrupted = intact.clone();
      byte[] noise = TestRecords.bytes(run, 1 << random.nextInt(14));
      int offset = 64 + random.nextInt(corrupted.length - 64 - noise.length);
      System.arraycopy(noise, 0, corrupted, offset, noise.length);
      openOn(corrupted);

      Map<String, String> remaining = all(store);
      boolean reported = remaining.values().removeIf(String::isEmpty);
      assertThat(written.entrySet().containsAll(remaining.entrySet())).as("run %d", run).isTrue();
      assertThat(reported || remaining.size() == COUNT).as("run %d", run).isTrue();
      put(store, "key", "text");
      assertThat(get(store, "key")).isEqualTo("text");
    }
  }

  @Test
  void aFileOfANewerFormatIsRejectedUnchangedUntilItIsMovedAway() throws IOException {
    String newer = new String(intact, ISO_8859_1).replaceFirst("format 1", "format 2");
    assertLeftUnchanged(newer.getBytes(ISO_8859_1), "newer release");
  }

  @Test
  void aFileOfAnUnknownFormatIsRejectedUnchangedUntilItIsMovedAway() throws IOException {
    assertLeftUnchanged(TestRecords.bytes(1, 50_000), "cannot be read");
  }

  private void assertLeftUnchanged(byte[] content, String reason) throws IOException {
    openOn(content);
    assertThatIOException().isThrownBy(() -> all(store));
    assertThatIOException()
        .isThrownBy(() -> put(store, "key", "text"))
        .withMessageContainingAll(file.toString(), reason, " away");
    assertThat(file).hasBinaryContent(content);

    Files.move(file, directory.resolve("away"));
    put(store, "key", "text");
    assertThat(all(store)).isEqualTo(Map.of("key", "text"));
  }
}
