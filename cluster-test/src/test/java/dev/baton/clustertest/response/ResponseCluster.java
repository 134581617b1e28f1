package dev.baton.clustertest.response;

import static java.util.stream.Collectors.joining;

import dev.baton.clustertest.response.app.ControlServlet;
import dev.baton.clustertest.response.app.Upgrades;
import dev.baton.clustertest.response.app.Way;
import dev.baton.clustertest.response.app.WayFilter;
import dev.baton.clustertest.response.app.WayServlet;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A node of each Tomcat version, each the other's peer, with several copies of one application. The
 * copies that are compared have names of equal length, since a reply may contain the name.
 */
final class ResponseCluster implements AutoCloseable {
  static final String BATON = "/tested";
  static final String PLAIN = "/oracle";

  /** The suffix of the copies that have no error pages, and send redirects with a body. */
  static final String BARE = "-bare";

  static final int FEW_THREADS = 10;

  /**
   * Fixed, because the system would let it grow until a client that does not read stalls nobody.
   */
  private static final int SEND_BUFFER_BYTES = 128 << 10;

  private static final String CONNECTORS =
      """
      <Connector %1$s port="%2$d" protocol="AJP/1.3" secretRequired="false"/>
      <Connector %1$s port="%3$d" protocol="AJP/1.3" secretRequired="false" processorCache="0"/>
      <Connector %1$s port="%4$d" compression="on" processorCache="0">
        <UpgradeProtocol className="org.apache.coyote.http2.Http2Protocol"
          discardRequestsAndResponses="true"/>
      </Connector>
      <Connector %1$s port="%5$d" maxThreads="%6$d"/>
      """;

  private static final String WEB_XML =
      """
      <distributable/>
      <filter><filter-name>way</filter-name><filter-class>%s</filter-class>
        <async-supported>true</async-supported></filter>
      <filter-mapping><filter-name>way</filter-name><url-pattern>/*</url-pattern></filter-mapping>
      <servlet-mapping><servlet-name>/reply</servlet-name><url-pattern>/page</url-pattern>
        </servlet-mapping>
      <security-constraint>
        <web-resource-collection>
          <web-resource-name>private</web-resource-name><url-pattern>/private/*</url-pattern>
        </web-resource-collection>
        <auth-constraint><role-name>user</role-name></auth-constraint>
      </security-constraint>
      <security-role><role-name>user</role-name></security-role>
      <login-config>
        <auth-method>FORM</auth-method>
        <form-login-config>
          <form-login-page>/page</form-login-page>
          <form-error-page>/small.txt</form-error-page>
        </form-login-config>
      </login-config>
      """
          .formatted(WayFilter.class.getName());

  private static final String ERROR_PAGES =
      """
      <error-page><error-code>409</error-code><location>/page</location></error-page>
      <error-page><error-code>500</error-code><location>/page</location></error-page>
      """;

  private static final String JSP =
      """
      <%%@ page session="false" %%>
      <%% %1$s.changeEarly(request); out.flush(); %%>page<%% %1$s.changeLate(request); %%>
      """
          .formatted(WayServlet.class.getName());

  private final Cluster cluster = Cluster.proxied("responses").withoutStores();
  private final int ajpPort = cluster.freePort();
  private final int uncachedHttpPort = cluster.freePort();
  private final int uncachedAjpPort = cluster.freePort();
  private final int fewThreadsPort = cluster.freePort();

  void start() {
    for (Tomcat tomcat : Tomcat.values()) {
      cluster.add(tomcat.name(), tomcat);
    }
    for (Node node : nodes()) {
      addConnectors(node);
      deploy(node);
      node.log().expectError(Way.PLANNED_FAILURE);
      node.log().expectError("HeadersTooLargeException");
      // The login page changes the session's id, and Tomcat logs the refusal of that.
      node.log().expectError("[" + refusing(node) + "/private/]");
    }
    Node[] both = nodes().toArray(Node[]::new);
    Cluster.launch(both);
    for (String context : List.of(BATON, BATON + BARE, refusing(both[0]), refusing(both[1]))) {
      Cluster.awaitInSync(context, both);
    }
  }

  private void addConnectors(Node node) {
    String common =
        "address='%s' socket.txBufSize='%d'".formatted(node.address(), SEND_BUFFER_BYTES);
    node.config()
        .connector("compression", "on")
        .connector("socket.txBufSize", SEND_BUFFER_BYTES)
        .connectorXml("<UpgradeProtocol className='org.apache.coyote.http2.Http2Protocol'/>")
        .serviceXml(
            CONNECTORS.formatted(
                common, ajpPort, uncachedAjpPort, uncachedHttpPort, fewThreadsPort, FEW_THREADS));
  }

  private void deploy(Node node) {
    NodeConfig config = node.config().undeploy("app");
    config.deploy(watched(withErrorPages(BATON))).deploy(withErrorPages(PLAIN).unclustered());
    config.deploy(watched(bare(BATON))).deploy(bare(PLAIN).unclustered());
    config.deploy(withErrorPages(refusing(node)).set("minCopies", "3"));
    config.deploy(withErrorPages(refusing(peerOf(node))));
  }

  /** Reading the count must take no ownership, since a handover would deliver a missing change. */
  private static WebApp watched(WebApp application) {
    return application.set("filter", ".*/control/count");
  }

  private static WebApp withErrorPages(String context) {
    return application(context).webXml(ERROR_PAGES);
  }

  private static WebApp bare(String context) {
    return application(context + BARE).contextAttribute("sendRedirectBody", "true");
  }

  private static WebApp application(String context) {
    return WebApp.empty(context.substring(1))
        .servlet("/reply", WayServlet.class)
        .servlet("/control/*", ControlServlet.class)
        .listener(WayFilter.class)
        .listener(Upgrades.class)
        .webXml(WEB_XML)
        .file("small.txt", "small")
        .file(
            "large.txt", IntStream.range(0, 20_000).mapToObj(Integer::toString).collect(joining()))
        .file("download.bin", "x".repeat(2_000_000))
        .file("page.jsp", JSP);
  }

  /**
   * The copy in which this node asks for more copies than there are nodes, so that it can confirm
   * no change. Its peer does not, and can make the sessions.
   */
  static String refusing(Node node) {
    return "/refusing-on-" + node;
  }

  List<Node> nodes() {
    return cluster.nodes();
  }

  Node node(Tomcat tomcat) {
    return nodes().get(tomcat.ordinal());
  }

  Node peerOf(Node node) {
    return nodes().get(1 - nodes().indexOf(node));
  }

  Site site(Node node, String context) {
    return new Site(node, context, node.http().getPort(), ajpPort);
  }

  /** The application on the node and the connectors that the case needs. */
  Site site(Matrix.Case c, String context) {
    return c.way().has(Way.Trait.ENLARGES_BUFFER)
        ? new Site(c.node(), context, uncachedHttpPort, uncachedAjpPort)
        : site(c.node(), context);
  }

  /** The same application, on a connector that has {@link #FEW_THREADS}. */
  Site siteWithFewThreads(Node node, String context) {
    return new Site(node, context, fewThreadsPort, ajpPort);
  }

  /** Slows the network, so that a reply that did not wait for the peer overtakes its change. */
  void delayReplication() {
    nodes()
        .forEach(node -> cluster.network().path(node, peerOf(node)).delay(Duration.ofMillis(25)));
  }

  void afterTest() {
    cluster.network().heal();
    cluster.checkLogs();
  }

  @Override
  public void close() {
    cluster.close();
  }
}
