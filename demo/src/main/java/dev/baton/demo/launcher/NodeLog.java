package dev.baton.demo.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The part of a node's log that one process wrote. */
record NodeLog(Path file, long start) {
  private static final int MAX_BYTES = 256 * 1024;
  private static final int LAST_LINES = 3;
  private static final Pattern ENTRY = Pattern.compile("^\\d\\d-\\w+-\\d{4} ");
  private static final Pattern EXCEPTION =
      Pattern.compile("^\\s*(Caused by: )?[\\w.$]+(Exception|Error)\\b");

  static NodeLog fromEndOf(Path file) {
    return new NodeLog(file, file.toFile().length());
  }

  /** Returns indented lines that say what went wrong, and where to read more. */
  String diagnosis() {
    String cause;
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(Math.max(start, Files.size(file) - MAX_BYTES));
      cause = cause(new String(in.readNBytes(MAX_BYTES), UTF_8).lines().toList());
    } catch (IOException e) {
      cause = "The log cannot be read: " + e;
    }
    return (cause + "\nLog: " + file).indent(2).stripTrailing();
  }

  /** The root cause of the first severe entry, or else the end of the log. */
  private static String cause(List<String> lines) {
    List<String> failure = lines.stream().dropWhile(line -> !line.contains(" SEVERE ")).toList();
    if (failure.isEmpty()) {
      return lines.stream()
          .skip(Math.max(0, lines.size() - LAST_LINES))
          .collect(joining("\n  ", "Its log has no severe entry, and ends with:\n  ", ""));
    }
    Optional<String> root =
        failure.stream()
            .skip(1)
            .takeWhile(ENTRY.asPredicate().negate())
            .filter(EXCEPTION.asPredicate())
            .reduce((outer, inner) -> inner);
    return root.orElse(failure.get(0)).strip();
  }
}
