package dev.baton.testing.cluster;

import static dev.baton.testing.Waits.eventually;

import dev.baton.testing.TestFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** All that a node has written, over all its starts. */
public final class NodeLog {
  private static final Pattern ENTRY = Pattern.compile("(?m)^(?=\\d\\d-\\w{3}-\\d{4} )");
  private static final Pattern ERROR =
      Pattern.compile("^\\S+ \\S+ SEVERE |Exception in thread|OutOfMemoryError");

  final Path file;
  private final List<String> expected = new ArrayList<>();
  private int checked;

  NodeLog(Path file) {
    this.file = file;
  }

  public String text() {
    return Files.exists(file) ? TestFiles.read(file) : "";
  }

  /** The entries, each with its stack trace, that contain all the given parts. */
  public List<String> entries(String... parts) {
    return ENTRY
        .splitAsStream(text())
        .filter(entry -> Arrays.stream(parts).allMatch(entry::contains))
        .toList();
  }

  /** Waits for an entry that contains all the parts, and returns it. */
  public String await(String... parts) {
    return eventually()
        .alias(Arrays.toString(parts) + " in " + file)
        .until(() -> entries(parts), found -> !found.isEmpty())
        .get(0);
  }

  /** Lets errors with this text pass. Any other fails the test. */
  public void expectError(String part) {
    expected.add(part);
  }

  /** The unexpected errors since the last call. */
  List<String> newErrors() {
    String text = text();
    String fresh = text.substring(checked);
    checked = text.length();
    return ENTRY
        .splitAsStream(fresh)
        .filter(entry -> ERROR.matcher(entry).find())
        .filter(entry -> expected.stream().noneMatch(entry::contains))
        .map(entry -> file + ": " + entry)
        .toList();
  }
}
