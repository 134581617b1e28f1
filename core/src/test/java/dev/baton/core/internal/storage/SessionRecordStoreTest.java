package dev.baton.core.internal.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.time.Ticker;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

class SessionRecordStoreTest {
  private static final Stamp STAMP = new Stamp(1005, 7);
  private static final StoredSession SESSION =
      new StoredSession(
          SessionState.of(
              1000,
              List.of(
                  new Register(Field.CREATED, STAMP, 0, Register.bytesOf(9)),
                  new Register(Field.note("n"), STAMP, 0, null),
                  new Register(Field.attribute("\ud800"), new Stamp(1009, 8), 1005, new byte[] {42})
                      .withCause(Register.Cause.CHANGED_IN_PLACE, true))),
          5000,
          true);

  /** Field by field as docs/persistence.md has it, after the checksum. */
  private static final String VERSION_ONE =
      """
      01 01 0000000000001388 00000000000003e8 00000003
      00 00000001 0063 00000000000003ed 0000000000000007 0000000000000000 00 00 00000008 0000000000000009
      01 00000001 006e 00000000000003ed 0000000000000007 0000000000000000 00 00 ffffffff
      02 00000001 d800 00000000000003f1 0000000000000008 00000000000003ed 02 01 00000001 2a
      """;

  private final MemoryStore store = new MemoryStore();
  private final Counters counters = new Counters();
  private final SessionRecordStore records =
      new SessionRecordStore(
          "shop",
          new StoreConfig(store, "memory", true, new PersistencePolicy()),
          counters,
          Ticker.SYSTEM);

  private static byte[] sealed(byte[] body) {
    CRC32C crc = new CRC32C();
    crc.update("id".getBytes(StandardCharsets.US_ASCII));
    crc.update(body);
    return ByteBuffer.allocate(4 + body.length).putInt((int) crc.getValue()).put(body).array();
  }

  private static byte[] body() {
    return HexFormat.of().parseHex(VERSION_ONE.replaceAll("\\s", ""));
  }

  @Test
  void aRecordHasTheDocumentedBytes() throws IOException {
    records.merge(Map.of("id", SESSION));

    assertThat(store.records.get("id")).isEqualTo(sealed(body()));
    assertThat(RecordFormat.write("id", records.read("id"))).isEqualTo(sealed(body()));
  }

  @Test
  void everyTruncationAndEveryFlippedBitIsNoticed() throws IOException {
    byte[] record = sealed(body());
    for (int i = 0; i < record.length * 8; i++) {
      byte[] flipped = record.clone();
      flipped[i / 8] ^= (byte) (1 << (i % 8));
      store.records.put("id", flipped);
      assertThat(records.read("id")).isNull();
      store.records.put("id", Arrays.copyOf(record, i / 8));
      assertThat(records.read("id")).isNull();
    }
    assertThat(counters.get(Counter.UNREADABLE_RECORDS)).isEqualTo(record.length * 16L);
  }

  @Test
  void garbageWithAValidChecksumIsRejectedAndThrowsNothing() {
    Random random = new Random(1);
    RecordFormat format = new RecordFormat();
    int refused = 0;
    for (int i = 0; i < 20_000; i++) {
      byte[] body = body();
      body[random.nextInt(body.length)] = (byte) random.nextInt();
      refused += format.read("id", sealed(body)) == null ? 1 : 0;
    }
    assertThat(refused).isBetween(2000, 10_000);
  }

  @Test
  void aRecordUnderAnotherKeyIsRejected() throws IOException {
    store.records.put("other", sealed(body()));

    assertThat(records.read("other")).isNull();
  }

  @Test
  void aRecordOfANewerReleaseIsNeitherReplacedNorRemoved() throws IOException {
    byte[] newer = sealed(new byte[] {2, 1, 2, 3});
    store.records.put("id", newer);

    assertThat(records.read("id")).isNull();
    assertThat(records.merge(Map.of("id", SESSION))).containsExactly("id");
    records.remove(Set.of("id"), (id, stored) -> true);

    assertThat(store.records.get("id")).isSameAs(newer);
  }

  @Test
  void aWriteThatAddsNothingLeavesTheRecordAlone() throws IOException {
    records.merge(Map.of("id", SESSION));
    byte[] first = store.records.get("id");

    records.merge(Map.of("id", new StoredSession(SESSION.state(), 4000, false)));

    assertThat(store.records.get("id")).isSameAs(first);
  }

  @Test
  void aLaterAccessUndoesTheExpiry() throws IOException {
    records.merge(Map.of("id", SESSION));
    records.merge(Map.of("id", new StoredSession(SessionState.NONE, 9000, false)));

    assertThat(records.read("id")).isEqualTo(new StoredSession(SESSION.state(), 9000, false));
  }

  @Test
  void clearingLeavesTheMarks() throws IOException {
    records.merge(Map.of("id", SESSION));
    records.mark("imported");

    records.clear();

    assertThat(records.read("id")).isNull();
    assertThat(records.hasMark("imported")).isTrue();
  }
}
