package dev.baton.clustertest.benchmark;

import static dev.baton.clustertest.harness.Disk.unchecked;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;

/** Programs that end by themselves. */
final class Commands {
  private Commands() {}

  /** Returns the output of a command, which must succeed. */
  static String run(Object... words) {
    List<String> command = Arrays.stream(words).map(Object::toString).toList();
    Process process = unchecked(new ProcessBuilder(command).redirectErrorStream(true)::start);
    String output = new String(unchecked(process.getInputStream()::readAllBytes), UTF_8);
    int status = unchecked(process::waitFor);
    assertThat(status).as("the status of %s: %s", command, output).isZero();
    return output;
  }
}
