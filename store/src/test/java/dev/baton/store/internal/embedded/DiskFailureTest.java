package dev.baton.store.internal.embedded;

import static dev.baton.store.internal.TestRecords.all;
import static dev.baton.store.internal.TestRecords.batch;
import static dev.baton.store.internal.TestRecords.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.baton.core.SessionStore;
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
  void mount() throws Exception {
    store = new EmbeddedStore(disk, "shop");
    run("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk.toString());
  }

  @AfterEach
  void unmount() throws Exception {
    try {
      store.close();
    } finally {
      run("umount", disk.toString());
    }
  }

  private static void run(String... command) throws Exception {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes());
    assertThat(process.waitFor()).as(output).isZero();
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
  void aReadOnlyDirectoryIsReportedUntilItIsWritable() throws Exception {
    put(store, "key", "old");
    store.close();
    store = new EmbeddedStore(disk, "shop");
    run("mount", "-o", "remount,ro", disk.toString());

    assertThatIOException()
        .isThrownBy(() -> put(store, "key", "new"))
        .withMessageContainingAll(store.toString(), "Read-only");
    run("mount", "-o", "remount,rw", disk.toString());
    put(store, "other", "new");
    assertThat(all(store)).isEqualTo(Map.of("key", "old", "other", "new"));
  }
}
