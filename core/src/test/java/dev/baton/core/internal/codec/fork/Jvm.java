package dev.baton.core.internal.codec.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs a second JVM with the tests' class path. */
public final class Jvm {
  private static final long TIMEOUT_MINUTES = 10;

  private Jvm() {}

  /** Returns what the JVM printed, and fails with that unless it exits with 0. */
  public static String run(Path directory, List<String> arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(arguments);
    Path log = Files.createTempFile(directory, "jvm", ".log");
    Process process =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      boolean ended = process.waitFor(TIMEOUT_MINUTES, TimeUnit.MINUTES);
      String output = new String(Files.readAllBytes(log), UTF_8);
      String tail = output.substring(Math.max(0, output.length() - 8000));
      assertThat(ended && process.exitValue() == 0)
          .withFailMessage("%s failed in %s:%n%s", arguments, directory, tail)
          .isTrue();
      return output;
    } finally {
      process.destroyForcibly();
    }
  }
}
