package dev.baton.store.internal.embedded;

import static dev.baton.store.internal.Records.all;
import static dev.baton.store.internal.Records.batch;
import static dev.baton.store.internal.Records.get;
import static dev.baton.store.internal.Records.key;
import static dev.baton.store.internal.Records.put;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.Records;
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

class DamageTest {
  private static final int COUNT = 300;

  @TempDir Path directory;
  private final Map<String, String> written = new HashMap<>();
  private SessionStore store;
  private Path file;
  private byte[] sound;

  @BeforeEach
  void fill() throws IOException {
    store = new EmbeddedStore(directory, "shop");
    file = Path.of(store.toString());
    for (int first = 0; first < COUNT; first += 100) {
      written.putAll(batch(first, 100, "v1"));
      put(store, batch(first, 100, "v1"));
    }
    store.close();
    sound = Files.readAllBytes(file);
  }

  @AfterEach
  void close() throws IOException {
    store.close();
  }

  private byte[] openOn(byte[] content) throws IOException {
    store.close();
    Files.deleteIfExists(kept());
    Files.write(file, content);
    store = new EmbeddedStore(directory, "shop");
    return content;
  }

  private Path kept() {
    return Path.of(file.toString().replace(".store", ".damaged-1"));
  }

  /** Spoils each copy of the text, in old pages and new. */
  private static byte[] spoil(byte[] content, String text) {
    return new String(content, ISO_8859_1)
        .replace(text, "?" + text.substring(1))
        .getBytes(ISO_8859_1);
  }

  @Test
  void damageInARecordStaysWithThatRecord() throws IOException {
    openOn(spoil(sound, "v1:7:"));
    written.put(key(7), "");

    assertThat(store.read(key(7))).isEmpty();
    assertThat(all(store)).isEqualTo(written);
  }

  @Test
  void aDamagedPageCostsItsRecordsOnlyAndTheOriginalIsKept() throws IOException {
    byte[] damaged = openOn(spoil(sound, leafKey()));

    Map<String, String> left = all(store);
    assertThat(left.remove("")).as("the report of the loss").isEmpty();
    assertThat(written).containsAllEntriesOf(left);
    assertThat(left).hasSizeBetween(COUNT - 4, COUNT - 1);
    assertThat(kept()).hasBinaryContent(damaged);

    put(store, "key", "text");
    left.put("key", "text");
    assertThat(all(store)).isEqualTo(left);
  }

  @Test
  void aReaderThatMeetsDamageSetsOffTheRescue() throws IOException {
    openOn(spoil(sound, leafKey()));

    assertThat(store.read(leafKey())).isNull();
    assertThat(kept()).exists();
    assertThat(all(store)).containsKey("").hasSizeGreaterThan(COUNT - 4);
  }

  /** The lowest key is in no inner page. */
  private String leafKey() {
    return written.keySet().stream().sorted().findFirst().orElseThrow();
  }

  @Test
  void aRescueBringsNoRemovedRecordBack() throws IOException {
    openOn(sound);
    String removed = written.keySet().stream().sorted().skip(1).findFirst().orElseThrow();
    store.update(Set.of(removed, key(5)), (key, stored) -> null);
    store.close();
    openOn(spoil(Files.readAllBytes(file), leafKey()));

    assertThat(all(store)).doesNotContainKeys(removed, key(5)).hasSizeGreaterThan(COUNT - 8);
  }

  @Test
  void aTruncatedFileIsNeverTakenForAnOlderOrEmptyOne() throws IOException {
    for (int length : new int[] {0, 70, 4096, 9000, 20_000, sound.length / 2, sound.length - 1}) {
      byte[] cut = openOn(Arrays.copyOf(sound, length));

      Map<String, String> left = all(store);
      assertThat(left.remove("")).as("the report at %d", length).isEmpty();
      assertThat(written).containsAllEntriesOf(left);
      assertThat(kept()).hasBinaryContent(cut);
      if (length >= sound.length / 2) {
        assertThat(left).hasSizeGreaterThanOrEqualTo(length > sound.length / 2 ? COUNT : 100);
      }
    }
  }

  @Test
  void theRecordsOutliveBothOfTheEnginesHeaders() throws IOException {
    byte[] damaged = sound.clone();
    Arrays.fill(damaged, 4096, 3 * 4096, (byte) 0);
    openOn(damaged);

    assertThat(all(store)).containsAllEntriesOf(written);
  }

  @Test
  void randomDamageNeverYieldsAWrongRecordOrASilentLoss() throws IOException {
    Random random = new Random(1);
    for (int run = 0; run < Integer.getInteger("seeds", 200) / 2; run++) {
      byte[] damaged = sound.clone();
      byte[] noise = Records.bytes(run, 1 << random.nextInt(14));
      int offset = 64 + random.nextInt(damaged.length - 64 - noise.length);
      System.arraycopy(noise, 0, damaged, offset, noise.length);
      openOn(damaged);

      Map<String, String> left = all(store);
      boolean reported = left.values().removeIf(String::isEmpty);
      assertThat(written.entrySet().containsAll(left.entrySet())).as("run %d", run).isTrue();
      assertThat(reported || left.size() == COUNT).as("run %d", run).isTrue();
      put(store, "key", "text");
      assertThat(get(store, "key")).isEqualTo("text");
    }
  }

  @Test
  void aFileOfANewerFormatIsLeftAloneUntilItIsMovedAway() throws IOException {
    String newer = new String(sound, ISO_8859_1).replaceFirst("format 1", "format 2");
    isLeftAlone(newer.getBytes(ISO_8859_1), "newer release");
  }

  @Test
  void aFileThatIsNoStoreIsLeftAloneUntilItIsMovedAway() throws IOException {
    isLeftAlone(Records.bytes(1, 50_000), "cannot be read");
  }

  private void isLeftAlone(byte[] content, String reason) throws IOException {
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
