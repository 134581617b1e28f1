package dev.baton.clustertest.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** The releases in {@code releases.txt}. Each is built from git history once, and then cached. */
final class Releases {
  private static final Path DIRECTORY =
      Path.of("src/test/resources/compatibility").toAbsolutePath();

  /** Leaves time for Maven to download a release's dependencies. */
  private static final Duration BUILD_LIMIT = Duration.ofMinutes(10);

  private Releases() {}

  /** Oldest first. */
  static List<Build> all() {
    return lines(file("releases.txt")).stream().map(Releases::build).toList();
  }

  static Build latest() {
    List<String> lines = lines(file("releases.txt"));
    return build(lines.get(lines.size() - 1));
  }

  /** One of the suite's committed lists. */
  static Path file(String name) {
    return DIRECTORY.resolve(name);
  }

  /** The lines of a list, without comments and blank lines. */
  static List<String> lines(Path file) {
    return TestFiles.read(file)
        .lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty() && !line.startsWith("#"))
        .toList();
  }

  private static Build build(String line) {
    assertThat(line).as("a line of releases.txt: VERSION COMMIT").matches("\\S+ +[0-9a-f]{7,64}");
    String version = line.split(" +")[0];
    String commit = line.split(" +")[1];
    Path directory = TestFiles.fromBuild("cluster.releases").resolve(commit);
    Build build =
        new Build(
            version,
            directory.resolve("docs"),
            directory.resolve("baton-tomcat-" + version + "-all.jar"),
            directory.resolve("baton-spring-boot-starter-" + version + ".jar"));
    Path finished = directory.resolve("finished-" + version);
    if (!Files.exists(finished)) {
      TestFiles.delete(directory);
      Path source = directory.resolve("source");
      Path log = TestFiles.write(directory.resolve("build.log"), "");
      extract(version, commit, source, log);
      run(
          log,
          "Release " + version + " does not build.",
          System.getProperty("cluster.maven"),
          "--batch-mode",
          "--no-transfer-progress",
          "--file=" + source.resolve("pom.xml"),
          "-Dmaven.repo.local=" + TestFiles.fromBuild("cluster.repository"),
          "-DskipTests",
          "--projects=:baton-spring-boot-starter",
          "--also-make",
          "package");
      TestFiles.copy(source.resolve("docs"), build.docs());
      for (Path jar : List.of(build.dropInJar(), build.starterJar())) {
        TestFiles.copy(jar(source, jar.getFileName().toString()), jar);
      }
      // A second copy of the source would turn up in every search of the checkout.
      TestFiles.delete(source);
      TestFiles.write(finished, "");
    }
    return build;
  }

  private static void extract(String version, String commit, Path source, Path log) {
    Path archive = source.resolveSibling("source.tar");
    run(
        log,
        ("Release %s is built from commit %s, which is not in this checkout's git history. Use a"
                + " full clone, or run `git fetch --unshallow` in a shallow one.")
            .formatted(version, commit),
        "git",
        "-C",
        TestFiles.fromBuild("cluster.checkout").toString(),
        "archive",
        "--prefix=" + source.getFileName() + "/",
        "--output=" + archive,
        commit);
    run(log, "Cannot unpack " + archive + ".", "tar", "-xf", archive.toString());
    TestFiles.delete(archive);
  }

  private static void run(Path log, String failure, String... command) {
    Map<String, String> environment = Map.of("JAVA_HOME", System.getProperty("java.home"));
    try (ChildProcess child =
        ChildProcess.command(List.of(command))
            .environment(environment)
            .directory(log.getParent())
            .logTo(log)
            .start()) {
      if (child.awaitExit(BUILD_LIMIT) != 0) {
        throw new IllegalStateException(failure + " The output is in " + log);
      }
    }
  }

  private static Path jar(Path source, String name) {
    return TestFiles.tree(source).stream()
        .filter(file -> file.endsWith("target/" + name))
        .findAny()
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "The build in %s made no %s. Check the version in releases.txt."
                        .formatted(source, name)));
  }
}
