package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.servlet.webapp.DecoratingFilter;
import dev.baton.clustertest.servlet.webapp.DottedIdGenerator;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** On a single node, an application cannot tell Baton from StandardManager. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class OneNodeIT extends Scenarios {
  private static final String ACCESS_LOG =
      """
      <Valve className='org.apache.catalina.valves.AccessLogValve' prefix='access' rotatable='false'
          buffered='false' pattern='%U sendfile=%{org.apache.tomcat.sendfile.end}r'/>
      """;

  private static final String FILTER_ON_ALL =
      """
      <filter><filter-name>any</filter-name>
        <filter-class>org.apache.catalina.filters.HttpHeaderSecurityFilter</filter-class></filter>
      <filter-mapping><filter-name>any</filter-name><url-pattern>/*</url-pattern></filter-mapping>
      """;

  private static Cluster cluster;
  private static Node node;

  @Parameter Tomcat tomcat;

  @BeforeParameterizedClassInvocation
  static void start(Tomcat tomcat) {
    cluster = Cluster.named("servlet-alone-" + tomcat);
    node = cluster.add("a", tomcat);
    Apps.deployClustered(node.config(), cluster.directory());
    Apps.deployStandard(node.config());
    WebApp dotted =
        Apps.bare("dotted")
            .managerXml(
                "<SessionIdGenerator className='" + DottedIdGenerator.class.getName() + "'/>");
    node.config()
        .hostXml(ACCESS_LOG)
        .deploy(Apps.bare("excluded").webXml(FILTER_ON_ALL).set("filter", ".*\\.txt"))
        .library(Apps.jar(cluster.directory(), DottedIdGenerator.class))
        .deploy(decorated("decorated"))
        .deploy(decorated("plain").unclustered())
        .deploy(dotted);
    cluster.start();
  }

  /** With a filter that holds a forwarded page back and frames it, as layout libraries do. */
  private static WebApp decorated(String name) {
    return Apps.bare(name)
        .servlet("/forward", DecoratingFilter.Forward.class)
        .webXml(
            """
            <filter><filter-name>frame</filter-name><filter-class>%s</filter-class></filter>
            <filter-mapping><filter-name>frame</filter-name><url-pattern>/forward</url-pattern></filter-mapping>
            """
                .formatted(DecoratingFilter.class.getName()));
  }

  @AfterParameterizedClassInvocation
  static void stop() {
    cluster.close();
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @Override
  Tomcat firstTomcat() {
    return tomcat;
  }

  @Override
  void compare(Consumer<ScenarioRun> scenario) {
    ScenarioRun.compare(
        scenario,
        new ScenarioRun("/standard", List.of(node)),
        new ScenarioRun("/app", List.of(node)));
  }

  @Test
  void aStaticFileKeepsSendfileAndSoDoesAnExcludedOneBehindAServletFilter() {
    for (String app : List.of("/standard", "/app", "/excluded")) {
      User user = new User(app);
      user.call(node, "create");
      assertThat(user.get(node, "/large.txt").text().length()).isEqualTo(Apps.FILE_BYTES);
      assertThat(
              eventually()
                  .until(
                      () -> Files.readString(node.base().resolve("logs/access")),
                      log -> log.contains(app + "/large.txt")))
          .contains(app + "/large.txt sendfile=" + Apps.FILE_BYTES);
    }
  }

  @Test
  void aFilterThatWritesAfterAForwardGetsTheSameResponseAsWithoutBaton() {
    String response = new User("/decorated").get(node, "/forward?from=a").text();

    assertThat(response).isEqualTo(new User("/plain").get(node, "/forward?from=a").text());
    if (tomcat == Tomcat.V10) {
      assertThat(response).isEqualTo("<[a]true200>");
    }
  }

  @Test
  void aGeneratorWhoseIdsWouldAllNameOneSessionIsRejected() {
    User user = new User("/dotted");
    assertThat(user.call(node, "create", "id")).isEqualTo("IllegalStateException none");
    assertThat(node.manager("/dotted").number("activeSessions")).isZero();
  }
}
