package dev.baton.core.internal.codec.fork;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Runs Jazzer in a JVM of its own, with a fixed seed and a small heap. For a longer or different
 * run, set the system properties {@code fuzz.runs} and {@code fuzz.seed}.
 */
public final class Fuzzer {
  /** These would report all deserialization and class loading by name, which is a decoder's job. */
  private static final String DISABLED_HOOKS =
      Stream.of("Deserialization", "ReflectiveCall", "RegexInjection")
          .map(name -> "com.code_intelligence.jazzer.sanitizers." + name)
          .collect(Collectors.joining(":"));

  private Fuzzer() {}

  /**
   * Fails if the target throws, hangs or runs out of memory. The failing input is left under {@code
   * target/fuzz}.
   *
   * @param target a public class with {@code public static void fuzzerTestOneInput(byte[])}
   * @param samples valid inputs to start from
   */
  public static void run(Class<?> target, List<byte[]> samples, int runs) throws IOException {
    Path root = Files.createDirectories(Path.of("target", "fuzz").toAbsolutePath());
    Path directory = Files.createTempDirectory(root, target.getSimpleName());
    Path corpus = Files.createDirectory(directory.resolve("corpus"));
    for (int i = 0; i < samples.size(); i++) {
      Files.write(corpus.resolve("sample-" + i), samples.get(i));
    }
    List<String> arguments =
        List.of(
            "-Xmx128m",
            "-XX:-OmitStackTraceInFastThrow",
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + target.getName(),
            "--instrumentation_includes=dev.baton.**:com.esotericsoftware.**",
            "--disabled_hooks=" + DISABLED_HOOKS,
            "-seed=" + Integer.getInteger("fuzz.seed", 1),
            "-runs=" + Integer.getInteger("fuzz.runs", runs),
            "-max_len=8192",
            "-timeout=30",
            corpus.toString());
    String output = ChildProcess.java(arguments).directory(directory).run();
    assertThat(output).containsPattern("Done \\d+ runs");
  }
}
