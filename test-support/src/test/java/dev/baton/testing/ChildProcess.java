package dev.baton.testing;

import static dev.baton.testing.Unchecked.unchecked;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.condition.OS;

/**
 * A process that a test has started. Closing it kills it. Except on Windows it cannot outlive this
 * JVM, even if it is suspended and this JVM is killed. It inherits no {@code BATON_} variable.
 *
 * <pre>{@code
 * String output = ChildProcess.command("ip", "link").run();
 *
 * try (ChildProcess node = ChildProcess.mainClass(Node.class, "7800").logTo(file).start()) {
 *   eventually().until(() -> node.lines().contains("ready"));
 *   node.signal("STOP");
 * }
 * }</pre>
 */
public final class ChildProcess implements AutoCloseable {
  /** The {@code java} executable of this JVM. */
  public static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();

  /** The read ends when this JVM does, since it holds the other end of the pipe. */
  private static final String WATCHDOG = "trap '' INT TERM HUP; read -r line; kill -9 $0";

  /** Enough for a fuzzer's run, or to pull container images. */
  private static final Duration RUN_LIMIT = Duration.ofMinutes(10);

  private static final int MAX_REPORTED_CHARS = 8000;

  /** How a command ended. The output includes the errors unless they were kept separate. */
  public record Result(int status, String output, String errors) {}

  private final Process process;
  private final Redirect output;

  private ChildProcess(ProcessBuilder builder) {
    process = unchecked(builder::start);
    output = builder.redirectOutput();
    if (!OS.WINDOWS.isCurrentOs()) {
      Process watchdog = shell(WATCHDOG);
      process.onExit().thenRun(watchdog::destroyForcibly);
    }
  }

  /** Any command. Each word is converted with {@code toString}. */
  public static Builder command(Object... words) {
    return command(Arrays.stream(words).map(Object::toString).toList());
  }

  public static Builder command(List<String> words) {
    return new Builder(words);
  }

  /**
   * A JVM with the tests' class path, and with their {@code jdk.net.hosts.file} if they have one.
   *
   * @param arguments the JVM's options, the main class and its arguments
   */
  public static Builder java(List<String> arguments) {
    List<String> words = new ArrayList<>(List.of(JAVA));
    words.addAll(List.of("-cp", System.getProperty("java.class.path")));
    String hosts = System.getProperty("jdk.net.hosts.file");
    if (hosts != null) {
      words.add("-Djdk.net.hosts.file=" + hosts);
    }
    words.addAll(arguments);
    return command(words);
  }

  /** Like {@link #java}, for a short-lived JVM that should start quickly. */
  public static Builder mainClass(Class<?> main, String... arguments) {
    List<String> words = new ArrayList<>(List.of("-XX:TieredStopAtLevel=1", main.getName()));
    words.addAll(List.of(arguments));
    return java(words);
  }

  /** Describes a process. End with {@link #start}, {@link #run} or {@link #attempt}. */
  public static final class Builder {
    private final ProcessBuilder builder;
    private Duration timeout = RUN_LIMIT;

    private Builder(List<String> words) {
      builder = new ProcessBuilder(new ArrayList<>(words)).redirectErrorStream(true);
      builder.environment().keySet().removeIf(name -> name.startsWith("BATON_"));
    }

    /** Puts a wrapper, such as {@code unshare --net}, in front of the command. */
    public Builder prefix(List<String> words) {
      builder.command().addAll(0, words);
      return this;
    }

    public Builder directory(Path directory) {
      builder.directory(directory.toFile());
      return this;
    }

    /** Adds environment variables. */
    public Builder environment(Map<String, String> variables) {
      builder.environment().putAll(variables);
      return this;
    }

    public Builder clearEnvironment() {
      builder.environment().clear();
      return this;
    }

    /** Appends what a {@link #start started} process prints to a file instead of a pipe. */
    public Builder logTo(Path file) {
      builder.redirectOutput(Redirect.appendTo(file.toFile()));
      return this;
    }

    /** Keeps standard error out of the output of {@link #run} and {@link #attempt}. */
    public Builder separateErrors() {
      builder.redirectErrorStream(false);
      return this;
    }

    /** Sets how long {@link #run} and {@link #attempt} wait. The default is ten minutes. */
    public Builder timeout(Duration limit) {
      timeout = limit;
      return this;
    }

    /** Starts the process and does not wait. Its standard input stays open. */
    public ChildProcess start() {
      return new ChildProcess(builder);
    }

    /** Runs the command to its end and returns its output. Fails unless the status is 0. */
    public String run() {
      Result result = attempt();
      assertThat(result.status)
          .as("the status of %s%n%s", builder.command(), tail(result.output + result.errors))
          .isZero();
      return result.output;
    }

    /** Runs the command to its end, whatever its status. */
    public Result attempt() {
      Path output = unchecked(() -> Files.createTempFile("baton-test", ".out"));
      Path errors = unchecked(() -> Files.createTempFile("baton-test", ".err"));
      builder.redirectOutput(output.toFile()).redirectError(errors.toFile());
      try (ChildProcess child = start()) {
        int status = child.awaitExit(timeout);
        return new Result(status, TestFiles.read(output), TestFiles.read(errors));
      } finally {
        List.of(output, errors).forEach(TestFiles::delete);
      }
    }
  }

  public ProcessHandle handle() {
    return process.toHandle();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** All that is in the file given to {@link Builder#logTo} so far. */
  public String output() {
    return TestFiles.read(Objects.requireNonNull(output.file(), "No logTo(file)").toPath());
  }

  /** The lines of {@link #output}. */
  public List<String> lines() {
    return output().lines().toList();
  }

  /** The output of a process that has no log file. It can still be read after {@link #kill}. */
  public BufferedReader reader() {
    return process.inputReader(UTF_8);
  }

  /** Writes a line to the standard input. */
  public void type(String line) {
    unchecked(
        () -> {
          OutputStream input = process.getOutputStream();
          input.write((line + "\n").getBytes(UTF_8));
          input.flush();
          return null;
        });
  }

  /** Sends a signal such as {@code TERM}, {@code STOP} or {@code CONT}. */
  public void signal(String name) {
    int status = unchecked(shell("kill -" + name + " $0")::waitFor);
    assertThat(status).as("the status of kill -" + name).isZero();
  }

  /** Waits for the process to end, and returns its exit status. */
  public int awaitExit(Duration limit) {
    assertThat(unchecked(() -> process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)))
        .withFailMessage(
            () ->
                "Process %d has not ended within %s.%n%s"
                    .formatted(process.pid(), limit, output.file() == null ? "" : tail(output())))
        .isTrue();
    return process.exitValue();
  }

  /** Sends SIGKILL, and waits for the process to end. */
  public void kill() {
    handle().destroyForcibly();
    awaitExit(Waits.LIMIT);
  }

  @Override
  public void close() {
    process.destroyForcibly();
    awaitExit(Waits.LIMIT);
  }

  private Process shell(String script) {
    return unchecked(new ProcessBuilder("sh", "-c", script, Long.toString(process.pid()))::start);
  }

  private static String tail(String text) {
    return text.substring(Math.max(0, text.length() - MAX_REPORTED_CHARS));
  }
}
