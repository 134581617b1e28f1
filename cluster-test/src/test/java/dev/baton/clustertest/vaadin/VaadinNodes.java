package dev.baton.clustertest.vaadin;

import dev.baton.clustertest.vaadin.app.SessionProbe;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The example's war on two Tomcats with Baton, and on a third without it for comparison. */
final class VaadinNodes implements AutoCloseable {
  static final String CONTEXT = "/vaadin";

  /** The test nodes scan no jars, but Vaadin finds its own parts that way. */
  private static final String CONTEXT_XML =
      """
      <Context path='%s' docBase='%s'>
        <JarScanner><JarScanFilter pluggabilityScan='flow-*.jar'/></JarScanner>
        <Resources>
          <PostResources className='org.apache.catalina.webresources.DirResourceSet'
              base='%s' webAppMount='/WEB-INF/classes'/>
        </Resources>
      </Context>
      """;

  private final Cluster cluster = Cluster.named("vaadin").withoutStores();
  private final Cluster alone = Cluster.named("vaadin-standard");

  final Node a = cluster.add("a", Tomcat.V11);
  final Node b = cluster.add("b", Tomcat.V10);
  final Node standard = alone.add("standard", Tomcat.V11);

  VaadinNodes() {
    Path war = TestFiles.fromBuild("cluster.examples").resolve("vaadin/target/vaadin.war");
    String probe = SessionProbe.class.getPackageName().replace('.', '/');
    Path classes = cluster.directory().resolve("probe-classes");
    TestFiles.copy(TestFiles.origin(SessionProbe.class).resolve(probe), classes.resolve(probe));
    String context = CONTEXT_XML.formatted(CONTEXT, war, classes);
    all().forEach(node -> node.config().undeploy("app").hostXml(context));
    // Otherwise the probe would take ownership, and a handover sends what was not yet replicated.
    cluster.configure(config -> config.set("filter", CONTEXT + "/probe"));
    standard.config().withoutBaton();
  }

  /** Starts the nodes that are not running. */
  void start() {
    Cluster.launch(all().filter(node -> !node.isRunning()).toArray(Node[]::new));
    Cluster.awaitInSync(CONTEXT, a, b);
  }

  void checkLogs() {
    cluster.checkLogs();
    alone.checkLogs();
  }

  private Stream<Node> all() {
    return Stream.of(a, b, standard);
  }

  @Override
  public void close() {
    // A node that is still running would replace the class archive that the other suites use.
    all().forEach(Node::kill);
    cluster.close();
    alone.close();
  }
}
