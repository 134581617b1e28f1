package dev.baton.tomcat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.core.SessionStore;
import dev.baton.membership.internal.ClusterIdentity;
import dev.baton.membership.internal.Discovery;
import dev.baton.membership.internal.Member;
import dev.baton.membership.internal.Membership;
import dev.baton.membership.internal.MembershipConfig;
import dev.baton.replication.internal.transport.SocketTransport;
import dev.baton.store.internal.embedded.EmbeddedStore;
import dev.baton.testing.ChildProcess;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class DropInJarIT {
  private static final String JAR = System.getProperty("dropInJar");
  private static final String SHADED = "dev/baton/internal/shaded/";
  private static final String NATIVE =
      "META-INF/native/libdev_baton_internal_shaded_netty_transport_native_epoll_";

  /** Each of these would break the library that it is meant for. */
  private static final List<String> APPLICATION_PROPERTIES =
      List.of(
          "-Dslf4j.provider=com.example.Missing",
          "-Djgroups.log_class=com.example.Missing",
          "-Djgroups.conf.magic_number_file=missing.xml",
          "-Djgroups.bind_port=none");

  @Test
  void nothingInTheJarCanClashWithAnApplication() throws IOException {
    assertThat(entries())
        .filteredOn(name -> !name.startsWith("dev/baton/"))
        .containsExactlyInAnyOrder(
            "META-INF/MANIFEST.MF",
            "META-INF/LICENSE",
            "META-INF/NOTICE",
            "META-INF/licenses/objenesis-NOTICE",
            "META-INF/licenses/slf4j-LICENSE.txt",
            NATIVE + "aarch_64.so",
            NATIVE + "x86_64.so",
            "META-INF/services/dev.baton.internal.shaded.org.slf4j.spi.SLF4JServiceProvider");
  }

  @Test
  void theJarHoldsEachLibraryWithoutItsBallast() throws IOException {
    assertThat(entries())
        .contains(
            "dev/baton/core/SessionUnavailableException.class",
            SHADED + "com/esotericsoftware/kryo/Kryo.class",
            SHADED + "com/esotericsoftware/minlog/Log.class",
            SHADED + "com/esotericsoftware/reflectasm/FieldAccess.class",
            SHADED + "io/netty/handler/ssl/SslHandler.class",
            SHADED + "org/h2/mvstore/MVStore.class",
            SHADED + "org/jgroups/JChannel.class",
            SHADED + "org/objenesis/Objenesis.class",
            SHADED + "org/slf4j/jul/JULServiceProvider.class")
        .noneMatch(
            name ->
                name.matches(
                    ".*(module-info|/jgroups/(demos|tests)/|/(tcp|udp).xml|/h2/(Driver|mvstore/tx)).*"));
  }

  @Test
  void twoNodesFormAClusterFromTheJarAloneAndLogThroughTheJdk(@TempDir Path dir) throws Exception {
    List<Path> logs = List.of(dir.resolve("a.log"), dir.resolve("b.log"));
    List<ChildProcess> nodes = new ArrayList<>();
    try {
      for (Path log : logs) {
        nodes.add(startNode(dir, log));
      }
      for (Path log : logs) {
        await()
            .atMost(Duration.ofSeconds(60))
            .untilAsserted(() -> assertThat(log).content(UTF_8).contains("members: 2"));
        assertThat(Files.readAllLines(log))
            .contains("INFO through SLF4J")
            .allMatch(line -> line.matches("INFO through SLF4J|members: \\d"));
      }
    } finally {
      nodes.forEach(ChildProcess::kill);
    }
  }

  @Test
  void theEmbeddedStoreWorksFromTheJarAlone(@TempDir Path dir) throws Exception {
    URL[] jar = {Path.of(JAR).toUri().toURL()};
    try (var loader = new URLClassLoader(jar, ClassLoader.getPlatformClassLoader())) {
      try (SessionStore written = new EmbeddedStore(dir, "shop")) {
        written.update(Set.of("key"), (key, stored) -> new byte[] {42});
      }
      Class<?> type = loader.loadClass(EmbeddedStore.class.getName());
      try (var store =
          (Closeable) type.getConstructor(Path.class, String.class).newInstance(dir, "shop")) {
        assertThat(type.getMethod("read", String.class).invoke(store, "key"))
            .isEqualTo(new byte[] {42});
      }
    }
  }

  @Test
  @EnabledOnOs(
      value = OS.LINUX,
      architectures = {"amd64", "aarch64"})
  @EnabledForJreRange(maxVersion = 23)
  void epollLoadsFromTheJarAloneBesideAnotherCopyOfNetty() throws Exception {
    assertThat(SocketTransport.best()).isEqualTo(SocketTransport.EPOLL);
    URL[] jar = {Path.of(JAR).toUri().toURL()};
    try (var loader = new URLClassLoader(jar, ClassLoader.getPlatformClassLoader())) {
      assertThat(loader.loadClass(SocketTransport.class.getName()).getMethod("best").invoke(null))
          .hasToString("EPOLL");
    }
  }

  private static ChildProcess startNode(Path dir, Path log) throws Exception {
    Path hosts = Files.writeString(Files.createTempFile(dir, "hosts", ""), "127.0.0.1 localhost\n");
    Path testClasses =
        Path.of(Node.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<String> command = new ArrayList<>();
    command.add(ChildProcess.JAVA);
    command.addAll(APPLICATION_PROPERTIES);
    command.add("-Djdk.net.hosts.file=" + hosts);
    command.add("-Duser.language=en");
    command.add("-Djava.util.logging.SimpleFormatter.format=%4$s %5$s%n");
    command.addAll(List.of("-cp", JAR + File.pathSeparator + testClasses, Node.class.getName()));
    return ChildProcess.command(command).logTo(log).start();
  }

  private static List<String> entries() throws IOException {
    try (var jar = new JarFile(JAR)) {
      return jar.stream().filter(entry -> !entry.isDirectory()).map(JarEntry::getName).toList();
    }
  }

  /** Joins a local cluster, prints the size of each view, and ends with its standard input. */
  static final class Node {
    public static void main(String[] args) throws Exception {
      String slf4j = "dev.baton.internal.shaded.org.slf4j.";
      Object logger =
          Class.forName(slf4j + "LoggerFactory")
              .getMethod("getLogger", String.class)
              .invoke(null, "node");
      Class.forName(slf4j + "Logger")
          .getMethod("info", String.class)
          .invoke(logger, "through SLF4J");

      var first = new InetSocketAddress("127.0.0.1", 27_400);
      var config = new MembershipConfig("jar", Discovery.LOCAL, List.of(), first, first, null);
      var identity = ClusterIdentity.derive("a-secret-for-tests-only-0123456789", "jar");
      var self = new Member(ProcessHandle.current().pid(), first);
      Membership membership =
          Membership.join(
              config, identity, self, view -> System.out.println("members: " + view.size()));
      System.in.readAllBytes();
      membership.close();
    }
  }
}
