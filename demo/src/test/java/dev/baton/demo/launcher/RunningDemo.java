package dev.baton.demo.launcher;

import static dev.baton.testing.FreePorts.DISCOVERY_RANGE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.FreePorts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** The launcher as a process, with its own ports and secret. */
final class RunningDemo implements AutoCloseable {
  static final Duration TIMEOUT = Duration.ofMinutes(2);

  final ChildProcess process;
  private int read;

  RunningDemo(Path temp, int firstPort, Map<String, String> variables) {
    String jar = System.getProperty("launcherJar");
    process =
        ChildProcess.command(
                ChildProcess.JAVA, "-XX:TieredStopAtLevel=1", "-jar", jar, "--ports", firstPort)
            .environment(
                Map.of(
                    "BATON_SECRET", UUID.randomUUID().toString(),
                    "BATON_PORT", "" + FreePorts.range(DISCOVERY_RANGE),
                    "BATON_DATA_PORT", "" + FreePorts.range(DISCOVERY_RANGE)))
            .environment(variables)
            .logTo(temp.resolve("output"))
            .start();
  }

  void type(String line) {
    process.type(line);
  }

  /** Waits for the text to be printed after what was last expected. */
  void expect(String text) {
    await()
        .atMost(TIMEOUT)
        .untilAsserted(
            () -> {
              if (process.isAlive()) {
                assertThat(output().substring(read)).contains(text);
              }
            });
    assertThat(output().substring(read)).contains(text);
    read = output().indexOf(text, read) + text.length();
  }

  String output() {
    return process.output();
  }

  List<ProcessHandle> tomcats() {
    return process.handle().children().toList();
  }

  int exitCode() {
    return process.awaitExit(TIMEOUT);
  }

  @Override
  public void close() {
    tomcats().forEach(ProcessHandle::destroyForcibly);
    process.close();
  }
}
