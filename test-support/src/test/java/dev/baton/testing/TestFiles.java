package dev.baton.testing;

import static dev.baton.testing.Unchecked.unchecked;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** File operations without checked exceptions. */
public final class TestFiles {
  private TestFiles() {}

  /** The path that the build has put into a system property. */
  public static Path fromBuild(String property) {
    String path = System.getProperty(property);
    if (path == null) {
      throw new IllegalStateException(property + " is not set. Run this test with `mvn verify`.");
    }
    return Path.of(path).toAbsolutePath().normalize();
  }

  /** The directory or jar that a class came from. */
  public static Path origin(Class<?> type) {
    return unchecked(
        () -> Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI()));
  }

  public static Path write(Path file, String text) {
    unchecked(() -> Files.createDirectories(file.getParent()));
    return unchecked(() -> Files.writeString(file, text));
  }

  public static String read(Path file) {
    return unchecked(() -> new String(Files.readAllBytes(file), UTF_8));
  }

  /** Copies a file or a whole directory. */
  public static void copy(Path from, Path to) {
    for (Path source : tree(from)) {
      Path target = to.resolve(from.relativize(source).toString());
      if (Files.isRegularFile(source)) {
        unchecked(() -> Files.createDirectories(target.getParent()));
        unchecked(() -> Files.copy(source, target, REPLACE_EXISTING, COPY_ATTRIBUTES));
      }
    }
  }

  public static void delete(Path path) {
    tree(path).stream()
        .sorted(Comparator.reverseOrder())
        .forEach(each -> unchecked(() -> Files.deleteIfExists(each)));
  }

  /** The path and all below it; empty if it does not exist. */
  public static List<Path> tree(Path root) {
    if (!Files.exists(root)) {
      return List.of();
    }
    try (Stream<Path> paths = unchecked(() -> Files.walk(root))) {
      return paths.toList();
    }
  }
}
