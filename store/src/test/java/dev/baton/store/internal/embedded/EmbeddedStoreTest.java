package dev.baton.store.internal.embedded;

import static dev.baton.store.internal.TestRecords.all;
import static dev.baton.store.internal.TestRecords.batch;
import static dev.baton.store.internal.TestRecords.get;
import static dev.baton.store.internal.TestRecords.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.core.SessionStore;
import dev.baton.store.internal.StoreContract;
import dev.baton.testing.ChildProcess;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedStoreTest extends StoreContract {
  @TempDir Path base;

  @Override
  protected SessionStore create(String name) {
    return new EmbeddedStore(directory(), name);
  }

  @Override
  protected SessionStore anotherWriter() {
    return store;
  }

  private Path directory() {
    return base.resolve("baton");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void filesAreCreatedOnDemandWithOwnerOnlyPermissions() throws IOException {
    assertThat(directory()).doesNotExist();
    put(store, "key", "text");

    assertThat(Files.getPosixFilePermissions(directory()))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    try (Stream<Path> files = Files.list(directory())) {
      assertThat(files)
          .hasSize(2)
          .extracting(Files::getPosixFilePermissions)
          .containsOnly(PosixFilePermissions.fromString("rw-------"));
    }
  }

  @Test
  void theStoreStartsNoThread() throws IOException {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    put(store, "key", "text");
    assertThat(Thread.getAllStackTraces().keySet()).isSubsetOf(before);
  }

  @Test
  void anInterruptedThreadCanCreateWriteAndClose() throws IOException {
    Thread.currentThread().interrupt();
    try {
      put(store, "key", "text");
      store.close();
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    assertThat(get(open(application), "key")).isEqualTo("text");
  }

  @Test
  void theStoreIsLockedUntilItIsClosed() throws IOException {
    put(store, "key", "text");
    SessionStore second = open(application);
    assertThatIOException()
        .isThrownBy(() -> second.read("key"))
        .withMessageContainingAll(
            store.toString(), "another manager", "separate directory on each node");

    // The failed attempt above must not have released the first store's lock.
    try (ChildProcess other = WriterProcess.start(directory(), application)) {
      assertThat(other.reader().readLine()).contains("in use by another process");
    }
    store.close();
    assertThat(get(second, "key")).isEqualTo("text");
  }

  @Test
  void aKillDuringAWriteLosesNoConfirmedUpdate() throws IOException {
    Random random = new Random(1);
    for (int kill = 0; kill < 6; kill++) {
      int confirmed = 0;
      try (ChildProcess writer = WriterProcess.start(directory(), application);
          BufferedReader rounds = writer.reader()) {
        for (int i = 1 + random.nextInt(40); i > 0; i--) {
          confirmed = Integer.parseInt(rounds.readLine());
        }
        writer.kill();
        for (String line = rounds.readLine(); line != null; line = rounds.readLine()) {
          confirmed = Integer.parseInt(line);
        }
      }
      try (SessionStore survivor = open(application)) {
        assertThat(all(survivor))
            .isIn(WriterProcess.state(confirmed), WriterProcess.state(confirmed + 1));
      }
    }
  }

  @Test
  void manySmallCommitsDoNotBloatTheFile() throws IOException {
    put(store, batch(0, 1000, "v0"));
    Random random = new Random(1);
    for (int commit = 0; commit < 1500; commit++) {
      put(store, batch(random.nextInt(1000), 1, "v" + commit));
    }
    assertThat(Files.size(Path.of(store.toString()))).isLessThan(5 << 20);
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aFileThatIsRemovedWhileInUseIsReportedAndRecreated() throws IOException {
    put(store, "lost", "text");
    Files.delete(Path.of(store.toString()));

    assertThatIOException()
        .isThrownBy(() -> put(store, "key", "text"))
        .withMessageContaining("removed while in use");
    put(store, "key", "text");
    store.close();
    assertThat(all(open(application))).isEqualTo(Map.of("key", "text"));
  }
}
