package dev.baton.demo.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Runs bin/demo through a symlink, in a checkout with a space in its path and stand-in tools. */
@DisabledOnOs(OS.WINDOWS)
@Timeout(60)
class ScriptTest {
  @TempDir Path temp;
  private Path checkout;
  private Path tools;

  @BeforeEach
  void makeCheckout() throws IOException {
    checkout = temp.toRealPath().resolve("a checkout");
    tools = Files.createDirectory(temp.resolve("tools"));
    write(checkout.resolve("bin/demo"), Files.readString(Path.of("../bin/demo")));
    for (String file : List.of("pom.xml", "demo/pom.xml", "demo/src/main/A.java")) {
      write(checkout.resolve(file), "");
    }
    Files.createDirectory(checkout.resolve("demo/target"));
    Files.createSymbolicLink(tools.resolve("link"), Path.of("../a checkout/bin/demo"));
    for (String tool : List.of("dirname", "readlink", "sed", "find", "touch")) {
      Path real =
          Arrays.stream(System.getenv("PATH").split(":"))
              .map(folder -> Path.of(folder, tool))
              .filter(Files::isExecutable)
              .findFirst()
              .orElseThrow();
      write(tools.resolve(tool), "#!/bin/sh\nexec '" + real + "' \"$@\"\n");
    }
  }

  @Test
  void buildsOnlyWhenASourceIsNewerThanTheBuild() throws Exception {
    installJava("17.0.2");
    write(tools.resolve("mvn"), "#!/bin/sh\ntouch demo/target/shop-launcher.jar\n");
    String launch = "-jar " + checkout + "/demo/target/shop-launcher.jar --ports 9001";

    assertThat(run()).contains("Building", launch);
    assertThat(run()).doesNotContain("Building").contains(launch);
    Files.setLastModifiedTime(
        checkout.resolve("demo/src/main/A.java"), FileTime.from(Instant.now().plusSeconds(60)));
    assertThat(run()).contains("Building", launch);
  }

  @Test
  void saysWhatIsMissing() throws Exception {
    assertThat(run()).contains("needs Java 17 or later", "does not run");
    installJava("1.8.0_402");
    assertThat(run()).contains("needs Java 17 or later", "is Java 8");
    installJava("25");
    assertThat(run()).contains("Install Maven");
    write(tools.resolve("mvn"), "#!/bin/sh\nexit 1\n");
    assertThat(run()).contains("The build failed").doesNotContain("-jar");
  }

  private void installJava(String version) throws IOException {
    write(
        tools.resolve("java"),
        "#!/bin/sh\necho 'openjdk version \"" + version + "\"' >&2\necho \"$@\"\n");
  }

  private String run() {
    return ChildProcess.command(tools.resolve("link"), "--ports", "9001")
        .clearEnvironment()
        .environment(Map.of("PATH", tools.toString()))
        .directory(temp)
        .attempt()
        .output();
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
