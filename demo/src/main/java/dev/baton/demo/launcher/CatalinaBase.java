package dev.baton.demo.launcher;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * One node's directory, and the command that runs the stock Tomcat on it.
 *
 * @param launcherJar lies in the build directory, beside Tomcat, the shop and the drop-in jar
 */
record CatalinaBase(Path launcherJar, Path directory) {
  private static final String DROP_IN_JAR = "baton-tomcat-all.jar";

  /** Recreates the directory, so that nothing is left of an earlier demo. */
  void create() throws IOException {
    if (Files.exists(directory)) {
      try (Stream<Path> files = Files.walk(directory)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
    for (String folder : List.of("bin", "conf", "lib", "logs", "temp", "webapps")) {
      Files.createDirectories(directory.resolve(folder));
    }
    for (String stock : List.of("conf/catalina.properties", "conf/web.xml")) {
      Files.copy(home().resolve(stock), directory.resolve(stock));
    }
    for (String own : List.of("server.xml", "context.xml", "logging.properties")) {
      try (InputStream in = Objects.requireNonNull(CatalinaBase.class.getResourceAsStream(own))) {
        Files.copy(in, directory.resolve("conf").resolve(own));
      }
    }
    Files.copy(launcherJar.resolveSibling(DROP_IN_JAR), directory.resolve("lib/" + DROP_IN_JAR));
    Files.copy(launcherJar.resolveSibling("shop.war"), directory.resolve("webapps/ROOT.war"));
    Files.copy(launcherJar, launcherCopy());
  }

  Path log() {
    return directory.resolve("logs/catalina.out");
  }

  List<String> command(Map<String, String> properties) {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                // Three JVMs start at once, perhaps on two cores.
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx256m",
                // Tomcat looks for leaks through these when an application stops.
                "--add-opens=java.base/java.lang=ALL-UNNAMED",
                "--add-opens=java.base/java.io=ALL-UNNAMED",
                "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED",
                "--add-opens=java.rmi/sun.rmi.transport=ALL-UNNAMED",
                "-Dcatalina.home=" + home(),
                "-Dcatalina.base=" + directory,
                "-Djava.io.tmpdir=" + directory.resolve("temp"),
                "-Djava.util.logging.manager=org.apache.juli.ClassLoaderLogManager",
                "-Djava.util.logging.config.file=" + directory.resolve("conf/logging.properties"),
                // The launcher looks for the word SEVERE in the log.
                "-Duser.language=en",
                "-Dorg.apache.catalina.startup.EXIT_ON_INIT_FAILURE=true"));
    properties.forEach((name, value) -> command.add("-D" + name + "=" + value));
    String classPath =
        String.join(
            File.pathSeparator,
            home().resolve("bin/bootstrap.jar").toString(),
            home().resolve("bin/tomcat-juli.jar").toString(),
            launcherCopy().toString());
    command.addAll(List.of("-cp", classPath, NodeMain.class.getName()));
    return command;
  }

  private Path home() {
    return launcherJar.resolveSibling("tomcat");
  }

  private Path launcherCopy() {
    return directory.resolve("bin/launcher.jar");
  }
}
