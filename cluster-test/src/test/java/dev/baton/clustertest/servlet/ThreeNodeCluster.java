package dev.baton.clustertest.servlet;

import static dev.baton.testing.Waits.eventually;

import dev.baton.clustertest.servlet.webapp.WritingListener;
import dev.baton.testing.MBean;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.util.List;

/** Three nodes of both releases, with an application for each setup that the suites look at. */
final class ThreeNodeCluster implements AutoCloseable {
  private static final String ATTRIBUTE_EVENTS = "notifyListenersOnReplication";
  private static final String SESSION_EVENTS = "notifySessionListenersOnReplication";
  private static final String CONTAINER_EVENTS = "notifyContainerListenersOnReplication";

  private static final String SECOND_HOST =
      """
      <Host name='other' appBase='other' autoDeploy='false'>
        <Context path='/forum' docBase='${catalina.base}/webapps/forum'/>
      </Host>
      """;

  final Cluster cluster = Cluster.named("servlet-across");
  final Node a = cluster.add("a", Tomcat.V11);
  final Node b = cluster.add("b", Tomcat.V10);
  final Node c = cluster.add("c", Tomcat.V11);
  final List<Node> all = List.of(a, b, c);

  void start() {
    cluster.configure(this::configure);
    Apps.deployStandard(a.config());
    for (Node node : List.of(a, b)) {
      node.config()
          .deploy(Apps.bare("pair").set("primaryIndicator", "true").set("filter", ".*/excluded"))
          .deploy(
              Apps.full("writing")
                  .listener(WritingListener.class)
                  .set("sessionAttributeNameFilter", "(?!local\\.).*"))
          .deploy(Apps.full("no-attribute-events").set(ATTRIBUTE_EVENTS, "false"))
          .deploy(Apps.full("no-container-events").set(CONTAINER_EVENTS, "false"))
          .deploy(Apps.bare("ending").set("expireSessionsOnShutdown", "true"))
          .deploy(
              Apps.withRealm("silent")
                  .set(ATTRIBUTE_EVENTS, "false")
                  .set(SESSION_EVENTS, "false")
                  .set(CONTAINER_EVENTS, "false")
                  .set("sessionAttributeNameFilter", "(?!local\\.).*")
                  .set("sessionAttributeValueClassNameFilter", "(?!.*PlainValue).*")
                  .set("warnOnSessionAttributeFilterFailure", "true"));
    }
    for (Node node : List.of(b, c)) {
      node.config()
          .deploy(sharingCookie("shop", "1"))
          .deploy(sharingCookie("forum", "1"))
          .deploy(sharingCookie("plain", "1").unclustered());
    }
    c.config().engineXml(SECOND_HOST);
    cluster.start();
    awaitInSync(all, "/app-tuned", "/no-session-events", "/activity-check");
    awaitInSync(
        List.of(a, b),
        "/pair",
        "/writing",
        "/no-attribute-events",
        "/no-container-events",
        "/ending",
        "/silent");
    awaitInSync(List.of(b, c), "/shop", "/forum");
  }

  private void configure(NodeConfig config) {
    Apps.deployClustered(config, cluster.directory());
    config.deploy(Apps.bare("no-session-events").set(SESSION_EVENTS, "false"));
    config.deploy(Apps.full("activity-check").set("sessionActivityCheck", "true"));
    LeakChecks.enableDetection(config);
  }

  static WebApp sharingCookie(String name, String release) {
    return Apps.bare(name)
        .contextAttribute("sessionCookiePath", "/")
        .contextAttribute("crossContext", "true")
        .webXml(
            "<context-param><param-name>release</param-name><param-value>%s</param-value></context-param>"
                .formatted(release));
  }

  /**
   * Waits until just these nodes hold the applications' sessions, whatever other nodes there are.
   */
  static void awaitInSync(List<Node> nodes, String... apps) {
    for (String app : apps) {
      for (Node node : nodes) {
        MBean manager = node.manager(app);
        eventually()
            .alias(app + " in sync on " + node)
            .until(
                () ->
                    manager.is("ready")
                        && manager.is("inStep")
                        && manager.number("copies") == nodes.size());
      }
    }
  }

  @Override
  public void close() {
    cluster.close();
  }
}
