package dev.baton.membership.internal;

import static dev.baton.membership.internal.TestCluster.SECRET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecretsTest {
  @TempDir Path dir;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void encodingAndSurroundingWhitespaceDoNotChangeTheSecret(String charset) throws IOException {
    for (String before : List.of("", " \t", "\uFEFF", "\uFEFF\r\n ", "\uFEFF\uFEFF", "\u00A0")) {
      for (String after : List.of("", "\n", "\r\n", " \n\n", "\r", "\u00A0\u200B\n")) {
        Path file = write((before + SECRET + after).getBytes(Charset.forName(charset)));
        assertThat(Secrets.read(file)).isEqualTo(SECRET);
      }
    }
  }

  @Test
  void quotesLeftByEchoOnWindowsAreStripped() throws IOException {
    assertThat(Secrets.read(write('"' + SECRET + "\" \r\n"))).isEqualTo(SECRET);
    assertThat(Secrets.read(write('"' + SECRET))).isEqualTo('"' + SECRET);
  }

  @Test
  void theErrorNamesAnUnusableFileAndTheCause() throws IOException {
    assertUnusable(dir.resolve("absent"), "does not exist");
    assertUnusable(dir, "is a directory");
    assertUnusable(write(" \n"), "is empty");
    assertUnusable(write("short\n"), "only 5 characters");
    assertUnusable(write(SECRET + "\n" + SECRET), "more than one line");
    assertUnusable(write(SECRET + "\0"), "control characters");
    assertUnusable(write(SECRET + "\u200Bx"), "invisible character");
    for (String charset : List.of("UTF-32LE", "UTF-32BE")) {
      assertUnusable(write(SECRET.getBytes(charset)), "not UTF-8 or UTF-16");
    }
    assertUnusable(write(SECRET.repeat(200)), "larger than");
    assertUnusable(write(new byte[] {'a', (byte) 0xC3, '('}), "not UTF-8 or UTF-16");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aLocalSecretIsRandomPersistentAndReadableOnlyByItsOwner() throws IOException {
    Path file = dir.resolve("baton/secret");

    String secret = Secrets.readOrCreate(file);

    assertThat(Secrets.readOrCreate(file)).isEqualTo(secret);
    assertThat(Secrets.readOrCreate(dir.resolve("other"))).isNotEqualTo(secret);
    assertThat(modeOf(file)).isEqualTo("rw-------");
    assertThat(modeOf(file.getParent())).isEqualTo("rwx------");
  }

  @Test
  void concurrentStartsGetTheSameLocalSecret() throws Exception {
    Path file = dir.resolve("baton/secret");
    var together = new CyclicBarrier(8);
    Callable<String> start =
        () -> {
          together.await();
          return Secrets.readOrCreate(file);
        };
    ExecutorService pool = Executors.newCachedThreadPool();
    try {
      for (Future<String> secret : pool.invokeAll(Collections.nCopies(8, start))) {
        assertThat(secret.get()).isEqualTo(Secrets.read(file));
      }
    } finally {
      pool.shutdown();
    }
    assertThat(file.getParent().toFile().list()).containsExactly("secret");
  }

  @Test
  void theErrorAsksForASecretIfTheFileCannotBeCreated() throws IOException {
    Path file = write("not a directory").resolve("secret");

    assertThatIOException()
        .isThrownBy(() -> Secrets.readOrCreate(file))
        .withMessageContainingAll(file.toString(), "Set secret or secretFile");
  }

  private static void assertUnusable(Path file, String cause) {
    assertThatIOException()
        .isThrownBy(() -> Secrets.read(file))
        .withMessageContainingAll(file.toString(), cause)
        .withMessageNotContaining(SECRET);
  }

  private static String modeOf(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  private Path write(String text) throws IOException {
    return Files.writeString(dir.resolve("file"), text);
  }

  private Path write(byte[] bytes) throws IOException {
    return Files.write(dir.resolve("file"), bytes);
  }
}
