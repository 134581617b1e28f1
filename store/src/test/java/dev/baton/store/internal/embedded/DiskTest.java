package dev.baton.store.internal.embedded;

import static dev.baton.store.internal.Records.all;
import static dev.baton.store.internal.Records.batch;
import static dev.baton.store.internal.Records.put;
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

/** On a small file system of its own. */
@Tag("root")
class DiskTest {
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
    Path ballast = disk.resolve("ballast");
    assertThatIOException().isThrownBy(() -> Files.write(ballast, new byte[5 << 20]));
    return ballast;
  }

  @Test
  void aFullDiskLosesNothingAndWritingGoesOnOnceThereIsRoom() throws IOException {
    put(store, batch(0, 200, "v1"));
    Path ballast = fillDisk();

    for (int attempt = 0; attempt < 3; attempt++) {
      assertThatIOException()
          .isThrownBy(() -> put(store, batch(0, 400, "v2")))
          .withMessageContainingAll(store.toString(), "No space left");
      assertThat(all(store)).isEqualTo(batch(0, 200, "v1"));
    }
    Files.delete(ballast);
    put(store, batch(0, 400, "v2"));
    assertThat(all(store)).isEqualTo(batch(0, 400, "v2"));
  }

  @Test
  void aDiskThatIsFullFromTheStartIsLeftWithNoHalfFile() throws IOException {
    Path ballast = fillDisk();
    assertThatIOException().isThrownBy(() -> all(store)).withMessageContaining("No space left");

    Files.delete(ballast);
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
