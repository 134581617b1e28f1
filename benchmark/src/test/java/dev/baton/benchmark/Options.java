package dev.baton.benchmark;

import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.testing.TestFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The command line, which {@code bin/benchmark --help} describes. */
final class Options {
  enum Part {
    LOAD,
    LATENCY,
    SPREAD,
    NODES,
    OWNERSHIP,
    JOIN,
    LARGE_JOIN
  }

  final List<String> arguments;
  Set<ManagerType> managers = EnumSet.complementOf(EnumSet.of(ManagerType.BASELINE));
  Set<Workload> workloads = EnumSet.complementOf(EnumSet.of(Workload.REPLACE));
  Set<Part> parts = EnumSet.allOf(Part.class);
  int warmUpSeconds = 45;
  int rounds = 5;
  int roundSeconds = 3;
  int joins = 3;
  int sessions = 100_000;
  boolean jfr;
  private Path baseline;

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  Options(String... arguments) {
    this.arguments = List.of(arguments);
    for (String argument : arguments) {
      String[] pair = argument.split("=", 2);
      String name = pair[0];
      String value = pair.length == 2 ? pair[1] : "";
      switch (name) {
        case "--managers" -> managers = some(ManagerType.class, name, value);
        case "--workloads" -> workloads = some(Workload.class, name, value);
        case "--parts" -> parts = some(Part.class, name, value);
        case "--warm-up" -> warmUpSeconds = number(name, value);
        case "--rounds" -> rounds = number(name, value);
        case "--round" -> roundSeconds = number(name, value);
        case "--joins" -> joins = number(name, value);
        case "--sessions" -> sessions = number(name, value);
        case "--baseline" -> baseline = file(name, value);
        case "--jfr" -> jfr = true;
        default -> throw new IllegalArgumentException("There is no option " + name + ".");
      }
    }
    if (baseline != null) {
      managers.add(ManagerType.BASELINE);
    } else if (managers.contains(ManagerType.BASELINE)) {
      throw new IllegalArgumentException("The manager baseline needs --baseline=JAR.");
    }
  }

  Path dropInJar(ManagerType manager) {
    return manager == ManagerType.BASELINE ? baseline : TestFiles.fromBuild("cluster.jar");
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static <E extends Enum<E>> Set<E> some(Class<E> type, String option, String list) {
    List<String> words = Arrays.stream(type.getEnumConstants()).map(Options::word).toList();
    Set<E> chosen = EnumSet.noneOf(type);
    for (String word : list.split(",", -1)) {
      if (!words.contains(word)) {
        throw new IllegalArgumentException(
            "%s takes some of %s, not \"%s\".".formatted(option, String.join(",", words), word));
      }
      chosen.add(type.getEnumConstants()[words.indexOf(word)]);
    }
    return chosen;
  }

  private static Path file(String option, String text) {
    Path file = Path.of(text).toAbsolutePath();
    if (!Files.isRegularFile(file)) {
      throw new IllegalArgumentException(
          "%s takes a drop-in jar, but \"%s\" is not a file.".formatted(option, text));
    }
    return file;
  }

  private static int number(String option, String text) {
    if (!text.matches("[1-9][0-9]{0,5}")) {
      throw new IllegalArgumentException(
          "%s takes a whole number from 1 to 999999, not \"%s\".".formatted(option, text));
    }
    return Integer.parseInt(text);
  }
}
