package dev.baton.clustertest.harness;

import static dev.baton.clustertest.harness.Disk.unchecked;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A process that cannot outlive this JVM, even if it is frozen and this JVM is killed. */
public final class Child implements AutoCloseable {
  public static final String JAVA = Path.of(System.getProperty("java.home"), "bin/java").toString();

  /** The read ends when this JVM does, since it holds the other end of the pipe. */
  private static final String WATCHDOG = "trap '' INT TERM HUP; read -r line; kill -9 $0";

  private final Process process;

  /** Starts the command, and appends its output to the log. */
  public Child(List<String> command, Map<String, String> environment, Path log) {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(log.getParent().toFile())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    builder.environment().keySet().removeIf(name -> name.startsWith("BATON_"));
    builder.environment().putAll(environment);
    process = unchecked(builder::start);
    Process watchdog = shell(WATCHDOG);
    process.onExit().thenRun(watchdog::destroyForcibly);
  }

  private Process shell(String script) {
    return unchecked(new ProcessBuilder("sh", "-c", script, Long.toString(process.pid()))::start);
  }

  public ProcessHandle handle() {
    return process.toHandle();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  void signal(String name) {
    int status = unchecked(shell("kill -" + name + " $0")::waitFor);
    assertThat(status).as("the status of kill -" + name).isZero();
  }

  /** Waits for the end, and returns the exit status. */
  public int awaitExit(Duration limit) {
    assertThat(unchecked(() -> process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)))
        .as("process %d has ended", process.pid())
        .isTrue();
    return process.exitValue();
  }

  /** SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly();
    awaitExit(Waits.LIMIT);
  }
}
