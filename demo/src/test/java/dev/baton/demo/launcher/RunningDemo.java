package dev.baton.demo.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** The launcher as a process, with its own ports and secret. */
final class RunningDemo implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(2);

  // Three HTTP ports, then the ranges that local discovery takes for membership and for data.
  private static final int MEMBERSHIP_OFFSET = 3;
  private static final int DATA_OFFSET = 35;
  private static final int PORTS = 67;

  final Process process;
  private final Path output;
  private int read;

  RunningDemo(Path temp, int firstPort, Map<String, String> variables) throws IOException {
    output = temp.resolve("output");
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-jar",
            System.getProperty("launcherJar"),
            "--ports",
            String.valueOf(firstPort));
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(name -> name.startsWith("BATON_"));
    environment.put("BATON_SECRET", UUID.randomUUID().toString());
    environment.put("BATON_PORT", String.valueOf(firstPort + MEMBERSHIP_OFFSET));
    environment.put("BATON_DATA_PORT", String.valueOf(firstPort + DATA_OFFSET));
    environment.putAll(variables);
    process = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
  }

  /** The first of enough free ports, below those that the system gives to outgoing connections. */
  static int freePorts() {
    return ThreadLocalRandom.current()
        .ints(100, 12_000, 19_000)
        .filter(first -> IntStream.range(first, first + PORTS).allMatch(RunningDemo::isFree))
        .findFirst()
        .orElseThrow();
  }

  private static boolean isFree(int port) {
    try {
      Ports.requireFree(port);
      return true;
    } catch (DemoException taken) {
      return false;
    }
  }

  void type(String line) throws IOException {
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  /** Waits for the text to be printed after what was last expected. */
  void expect(String text) throws IOException {
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> {
              if (process.isAlive()) {
                assertThat(output().substring(read)).contains(text);
              }
            });
    assertThat(output().substring(read)).contains(text);
    read = output().indexOf(text, read) + text.length();
  }

  String output() throws IOException {
    return new String(Files.readAllBytes(output), UTF_8);
  }

  List<ProcessHandle> tomcats() {
    return process.children().toList();
  }

  int exitCode() throws InterruptedException {
    assertThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).isTrue();
    return process.exitValue();
  }

  @Override
  public void close() {
    tomcats().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
  }
}
