package dev.baton.store.internal;

import static dev.baton.store.internal.TestRecords.all;
import static dev.baton.store.internal.TestRecords.batch;
import static dev.baton.store.internal.TestRecords.bytes;
import static dev.baton.store.internal.TestRecords.get;
import static dev.baton.store.internal.TestRecords.put;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.baton.core.SessionStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * The behaviour that every {@link SessionStore} must have. Test a new store or SQL dialect by
 * extending this class and implementing its two abstract methods.
 */
public abstract class StoreContract {
  private static final AtomicInteger TESTS = new AtomicInteger();

  private final List<SessionStore> opened = new ArrayList<>();
  protected final String application = "localhost/shop" + TESTS.incrementAndGet();
  protected SessionStore store;

  /** Returns a new instance. Within one test, instances of one application share their data. */
  protected abstract SessionStore create(String application);

  /** Returns the store for a concurrent writer: a new instance if nodes can share the store. */
  protected abstract SessionStore anotherWriter();

  protected final SessionStore open(String name) {
    opened.add(create(name));
    return opened.get(opened.size() - 1);
  }

  @BeforeEach
  void openStore() {
    store = open(application);
  }

  @AfterEach
  void closeStores() throws IOException {
    for (SessionStore each : opened) {
      each.close();
    }
  }

  @Test
  void aNewStoreIsEmpty() throws IOException {
    assertThat(store.read("key")).isNull();
    assertThat(all(store)).isEmpty();
    store.update(Set.of(), (key, stored) -> new byte[1]);
    assertThat(all(store)).isEmpty();
  }

  @Test
  void oneUpdateDurablyAddsReplacesKeepsAndRemovesRecords() throws IOException {
    put(store, Map.of("replaced", "old", "kept", "old", "removed", "old"));
    store.update(
        Set.of("added", "replaced", "kept", "removed", "absent"),
        (key, stored) ->
            switch (key) {
              case "added" -> stored == null ? "new".getBytes(UTF_8) : null;
              case "replaced" -> (new String(stored, UTF_8) + "er").getBytes(UTF_8);
              case "kept" -> stored;
              default -> null;
            });
    store.close();

    assertThat(all(open(application)))
        .isEqualTo(Map.of("added", "new", "replaced", "older", "kept", "old"));
  }

  @Test
  void keysAreCaseSensitiveAndMayContainAnyPrintableCharacter() throws IOException {
    Map<String, String> texts = new HashMap<>();
    List.of("a", "A", "a ", " ", "'; --", "%_\\\"", "format", "~".repeat(256))
        .forEach(key -> texts.put(key, "<" + key + ">"));
    put(store, texts);

    assertThat(all(store)).isEqualTo(texts);
    for (String key : texts.keySet()) {
      assertThat(get(store, key)).isEqualTo(texts.get(key));
    }
  }

  @Test
  void applicationsWithSimilarNamesAreIsolated() throws IOException {
    String stem = "h/" + "x".repeat(290);
    List<String> names =
        List.of("h/a-b", "h/a/b", "H/a/b", "../../a", "ü", "ö", "#baton", stem + 1, stem + 2);
    for (String name : names) {
      try (SessionStore one = open(name)) {
        put(one, "key", name);
      }
    }
    for (String name : names) {
      assertThat(all(open(name))).isEqualTo(Map.of("key", name));
    }
  }

  @Test
  void aScanSeesEachRecordOnceWhileItsVisitorWrites() throws IOException {
    for (int first = 0; first < 2500; first += 500) {
      put(store, batch(first, 500, "v1"));
    }
    assertThat(all(store)).isEqualTo(batch(0, 2500, "v1"));

    List<String> seen = new ArrayList<>();
    store.scan(
        (key, record) -> {
          seen.add(key);
          if (seen.size() % 500 == 0) {
            remove(Set.copyOf(seen.subList(seen.size() - 500, seen.size())));
          }
        });
    assertThat(seen).hasSize(2500);
    assertThat(all(store)).isEmpty();
  }

  private void remove(Set<String> keys) {
    try {
      store.update(keys, (key, stored) -> null);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void recordsGrowAndShrink() throws IOException {
    byte[] before = null;
    for (int length : new int[] {1, 16 << 10, (16 << 10) + 1, 3 << 20, 7, 100_000}) {
      before = replace(Set.of("a", "b", "c"), before, length);
    }
  }

  @Test
  @Tag("slow")
  void aRecordMayHaveAHundredMegabytes() throws IOException {
    replace(Set.of("a"), replace(Set.of("a"), null, 100 << 20), 1);
  }

  private byte[] replace(Set<String> keys, byte[] before, int length) throws IOException {
    byte[] next = bytes(length, length);
    store.update(keys, (key, stored) -> Arrays.equals(stored, before) ? next : null);
    List<Boolean> scanned = new ArrayList<>();
    store.scan((key, record) -> scanned.add(Arrays.equals(record, next)));
    assertThat(scanned).hasSameSizeAs(keys).containsOnly(true);
    assertThat(Arrays.equals(store.read("a"), next)).isTrue();
    return next;
  }

  @Test
  void concurrentUpdatesOfAKeyAreAtomic() throws Exception {
    Set<String> keys = batch(0, 40, "").keySet();
    List<Callable<Void>> writers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      SessionStore writer = anotherWriter();
      writers.add(
          () -> {
            for (int round = 0; round < 25; round++) {
              writer.update(keys, StoreContract::countToSeven);
            }
            return null;
          });
    }
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (Future<Void> done : threads.invokeAll(writers)) {
        done.get();
      }
    } finally {
      threads.shutdownNow();
    }
    assertThat(all(store).values()).hasSameSizeAs(keys).containsOnly("x".repeat(100 % 7));
  }

  /** A count of zero removes the record, so that inserts, updates and deletes all race. */
  private static byte[] countToSeven(String key, byte[] stored) {
    int count = (stored == null ? 0 : stored.length) + 1;
    return count == 7 ? null : "x".repeat(count).getBytes(UTF_8);
  }

  @Test
  void aChangeThatThrowsLeavesTheStoreUsable() throws IOException {
    put(store, "key", "old");
    assertThatIllegalStateException()
        .isThrownBy(
            () ->
                store.update(
                    Set.of("key"),
                    (key, stored) -> {
                      throw new IllegalStateException();
                    }));
    put(store, "other", "new");
    assertThat(all(store)).isEqualTo(Map.of("key", "old", "other", "new"));
  }

  @Test
  void anInterruptedReadKeepsTheInterruptFlagAndLeavesTheStoreUsable() throws IOException {
    put(store, batch(0, 100, "v1"));
    store.close();
    SessionStore reopened = open(application);

    Thread.currentThread().interrupt();
    try {
      assertThat(get(reopened, TestRecords.key(1))).startsWith("v1:1:");
    } catch (IOException e) {
      assertThat(e).hasMessageContaining("interrupted");
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    assertThat(all(reopened)).isEqualTo(batch(0, 100, "v1"));
  }

  @Test
  void aClosedStoreStaysClosed() throws IOException {
    put(store, "key", "old");
    store.close();
    assertThatIOException().isThrownBy(() -> store.read("key")).withMessageContaining("closed");
    assertThatIOException().isThrownBy(() -> put(store, "key", "new"));
  }
}
