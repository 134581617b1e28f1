package dev.baton.store.internal.embedded;

import static dev.baton.store.internal.TestRecords.all;
import static dev.baton.store.internal.TestRecords.batch;
import static dev.baton.store.internal.TestRecords.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.core.SessionStore;
import dev.baton.testing.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the store on a small tmpfs, which the tests fill up or make read-only. */
@Tag("root")
class DiskFailureTest {
  @TempDir Path disk;
  private SessionStore store;

  @BeforeEach
  void mount() {
    store = new EmbeddedStore(disk, "shop");
    ChildProcess.command("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk).run();
  }

  @AfterEach
  void unmount() throws IOException {
    try {
      store.close();
    } finally {
      ChildProcess.command("umount", disk).run();
    }
  }

  private Path fillDisk() {
    Path filler = disk.resolve("filler");
    assertThatIOException().isThrownBy(() -> Files.write(filler, new byte[5 << 20]));
    return filler;
  }

  @Test
  void aFullDiskLosesNothingAndWritesResumeWhenSpaceIsFreed() throws IOException {
    put(store, batch(0, 200, "v1"));
    Path filler = fillDisk();

    for (int attempt = 0; attempt < 3; attempt++) {
      assertThatIOException()
          .isThrownBy(() -> put(store, batch(0, 400, "v2")))
          .withMessageContainingAll(store.toString(), "No space left");
      assertThat(all(store)).isEqualTo(batch(0, 200, "v1"));
    }
    Files.delete(filler);
    put(store, batch(0, 400, "v2"));
    assertThat(all(store)).isEqualTo(batch(0, 400, "v2"));
  }

  @Test
  void aDiskThatIsFullFromTheStartIsLeftWithoutAPartialFile() throws IOException {
    Path filler = fillDisk();
    assertThatIOException().isThrownBy(() -> all(store)).withMessageContaining("No space left");

    Files.delete(filler);
    assertThat(all(store)).isEmpty();
  }

  @Test
  void aReadOnlyDirectoryIsReportedUntilItIsWritable() throws IOException {
    put(store, "key", "old");
    store.close();
    store = new EmbeddedStore(disk, "shop");
    ChildProcess.command("mount", "-o", "remount,ro", disk).run();

    assertThatIOException()
        .isThrownBy(() -> put(store, "key", "new"))
        .withMessageContainingAll(store.toString(), "Read-only");
    ChildProcess.command("mount", "-o", "remount,rw", disk).run();
    put(store, "other", "new");
    assertThat(all(store)).isEqualTo(Map.of("key", "old", "other", "new"));
  }
}
