package dev.baton.core.internal.session;

import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.MemoryStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A tombstone does the same in its packed form. */
class PackedTombstoneTest {

  private final PairedNode a = PairedNode.pair(true);
  private final MemoryStore store = new MemoryStore();
  private final PersistencePolicy policy = new PersistencePolicy();

  private void create(String id, long timeoutMillis) {
    try (SessionHandle handle = a.sessions.create(id, timeoutMillis)) {
      handle.commit(CommitScope.ALL).join();
    }
  }

  private void logOut(String id) {
    create(id, 60_000);
    a.requestUnaware(id, DeltaSession::invalidate);
  }

  private void pack() {
    a.work();
    a.sessions.checkBackgroundChanges();
  }

  @Test
  void aTombstoneSoonKeepsNoObjects() {
    logOut("AB");
    WeakReference<Object> state = new WeakReference<>(a.copy("AB").state());
    a.sent.clear();
    a.other.loseMessages();

    pack();
    System.gc();

    assertThat(state.get()).isNull();
    assertThat(a.sessions.queries().isKnown("AB")).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "0123456789ABCDEF0123456789ABCDEF, 60000, false",
    "0123456789ABCDEF0123456789ABCDEF, 0, true",
    "ABC, 60000, true",
    "abcd, -1, false",
    "x-_+=~9, 9223372036854775806, false"
  })
  void peersGetTheSameTombstone(String id, long timeoutMillis, boolean idChange) {
    create(id, timeoutMillis);
    Snapshot stale = a.copy(id);
    a.requestUnaware(id, idChange ? DeltaSession::changeId : DeltaSession::invalidate);
    Snapshot before = a.copy(id);
    long[] digests = a.sessions.digestIndex().digests();

    pack();

    assertThat(a.copy(id).accessedMillis()).isEqualTo(before.accessedMillis());
    assertThat(a.copy(id).state().registers())
        .usingRecursiveComparison()
        .isEqualTo(before.state().registers());
    assertThat(a.sessions.queries().tombstones()).containsExactly(id);
    assertThat(a.sessions.merge(stale)).isFalse();
    assertThat(a.manager.findSession(id)).isNull();
    assertThat(a.sessions.digestIndex().digests()).isEqualTo(digests);
  }

  @Test
  void idsWithTheSameHashAreKeptApart() {
    assertThat("Aa").hasSameHashCodeAs("BB");
    logOut("Aa");
    pack();

    assertThat(a.sessions.queries().isKnown("BB")).isFalse();
    logOut("BB");
    pack();
    assertThat(a.sessions.queries().tombstones()).containsOnly("Aa", "BB");
  }

  @Test
  void anIdChangeCanTakeItsId() {
    logOut("AB");
    pack();
    String id = a.create("x", 1);

    a.sessions.finder().find(id).changeId("AB");

    assertThat(a.read("AB", "x")).isEqualTo(1);
    assertThat(a.other.read("AB", "x")).isEqualTo(1);
    assertThat(a.sessions.queries().tombstones()).containsExactly(id);
  }

  @Test
  void itIsCollectedWithItsRecord() {
    a.withStore(store, false, policy);
    logOut("AB");
    pack();
    assertThat(store.records).containsKey("AB");

    a.advance(ofMinutes(2));
    a.sweep();
    a.work();

    assertThat(a.sessions.digestIndex().size()).isZero();
    assertThat(a.sessions.digestIndex().digests()).containsOnly(0);
    assertThat(store.records).isEmpty();
  }

  @Test
  void aStopWritesItToAStoreThatHasLostIt() {
    a.withStore(store, false, policy);
    logOut("AB");
    pack();
    store.records.clear();

    a.sessions.persistence().stopping();

    assertThat(store.records).containsKey("AB");
  }

  @Test
  void backupsWriteItToAStoreThatWasCleared() throws IOException {
    policy.maxIdleBackup = 0;
    a.withStore(store, false, policy);
    logOut("AB");
    pack();

    a.sessions.persistence().clear();
    a.work();

    assertThat(store.records).containsKey("AB");
  }

  @Test
  void noLookupMissesItWhileItIsPackedAndUnpacked() {
    logOut("AB");
    Snapshot tombstone = a.copy("AB");
    CompletableFuture<Void> packing =
        CompletableFuture.runAsync(
            () -> {
              for (int i = 0; i < 20_000; i++) {
                a.sessions.checkBackgroundChanges();
                a.sessions.merge(tombstone);
              }
            });

    while (!packing.isDone()) {
      assertThat(a.copy("AB").state()).isEqualTo(tombstone.state());
      assertThat(a.sessions.merge(tombstone)).isFalse();
    }
    packing.join();
    assertThat(a.sessions.digestIndex().size()).isOne();
  }
}
