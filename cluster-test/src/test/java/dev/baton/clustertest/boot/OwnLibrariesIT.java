package dev.baton.clustertest.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boot.app.OwnLibrariesServlet;
import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import dev.baton.testing.probe.ProbeServlet;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Applications that use Netty 4.1, Kryo 4 and an SLF4J of their own, while Baton uses its. */
@Tag("slow")
class OwnLibrariesIT {
  private static final String SERVLET =
      """
      <bean class="org.springframework.boot.web.servlet.ServletRegistrationBean">
        <property name="servlet"><bean class="%s"/></property>
        <property name="urlMappings" value="%s"/>
      </bean>
      """;

  private static Stream<Path> libraries() {
    return TestFiles.tree(TestFiles.fromBuild("cluster.libraries")).stream()
        .filter(Files::isRegularFile);
  }

  @Test
  void inAWarBesideTheDropInJar() {
    try (Cluster cluster = Cluster.named("own-libraries-war")) {
      WebApp app = WebApp.empty("app").servlet("/own", OwnLibrariesServlet.class);
      libraries().forEach(app::library);
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      cluster.configure(config -> config.deploy(app)).start();

      visitAcrossACrash(a, b, "/app/own", "org.slf4j.impl.SimpleLoggerFactory");
    }
  }

  /** Also the one place where Tomcat's MBean registry is on, which a JVM decides only once. */
  @Test
  void inAnExecutableJar() {
    try (Cluster cluster = Cluster.named("own-libraries-boot")) {
      Path beans =
          TestFiles.write(
              cluster.directory().resolve("beans.xml"),
              """
              <beans xmlns="http://www.springframework.org/schema/beans"
                  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                  xsi:schemaLocation="http://www.springframework.org/schema/beans
                      https://www.springframework.org/schema/beans/spring-beans.xsd">%s%s</beans>
              """
                  .formatted(
                      SERVLET.formatted(OwnLibrariesServlet.class.getName(), "/own"),
                      SERVLET.formatted(ProbeServlet.class.getName(), "/probe/*")));
      // Boot brings its own SLF4J.
      String added =
          Stream.concat(
                  libraries(),
                  Stream.of(OwnLibrariesServlet.class, ProbeServlet.class).map(TestFiles::origin))
              .filter(path -> !path.getFileName().toString().startsWith("slf4j"))
              .map(Path::toString)
              .collect(Collectors.joining(","));
      String[] program = {
        "-Dloader.path=" + added,
        "-Dspring.main.sources=" + beans.toUri(),
        "-Dserver.tomcat.mbeanregistry.enabled=true",
        "-cp",
        Boot.V3.jar().toString(),
        "org.springframework.boot.loader.launch.PropertiesLauncher"
      };
      Node a = Boot.add(cluster, "a", program);
      Node b = Boot.add(cluster, "b", program);
      Cluster.launch(a, b);
      Boot.awaitInSync(a, b);

      visitAcrossACrash(a, b, "/own", "ch.qos.logback.classic.LoggerContext");

      long sessions =
          b.bean("Tomcat:type=Manager,host=localhost,context=/").number("activeSessions");
      assertThat(sessions).isOne();
      assertThat(new Browser().get(b, "/actuator/metrics/baton.sessions").text())
          .contains("\"value\":" + sessions + ".0");
    }
  }

  private static void visitAcrossACrash(Node a, Node b, String path, String loggers) {
    Browser user = new Browser();
    assertThat(user.get(a, path).text()).isEqualTo("[0] [4.1.118.Final] " + loggers);

    a.kill();

    assertThat(user.get(b, path).text()).isEqualTo("[0, 1] [4.1.118.Final] " + loggers);
    assertThat(b.log().text())
        .contains("Own log: visit 2", "shares its sessions")
        .doesNotContain("SLF4J");
  }

  @ParameterizedTest
  @EnumSource
  void theStarterAddsNoLibraryThatCouldClash(Boot boot, @TempDir Path directory) {
    List<String> jars =
        TestFiles.tree(boot.unpack(directory)).stream()
            .map(path -> path.getFileName().toString())
            .filter(name -> name.endsWith(".jar"))
            .toList();

    assertThat(jars)
        .filteredOn(name -> name.matches("(baton|netty|kryo|objenesis|jgroups|h2|slf4j-jdk14).*"))
        .map(name -> name.replaceFirst("-\\d[\\d.]*\\d(-SNAPSHOT)?", ""))
        .containsExactlyInAnyOrder("baton-spring-boot-starter.jar", "baton-tomcat-all.jar");
  }
}
