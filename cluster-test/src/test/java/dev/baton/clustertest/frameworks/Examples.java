package dev.baton.clustertest.frameworks;

import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.List;

/** Deploys the examples' wars, unchanged, with the keys that all nodes must share. */
final class Examples {
  private static final String KEY = newKey();

  static final String FLASH_KEY =
      "<Environment name='faces/FlashSecretKey' type='java.lang.String' value='" + KEY + "'/>";

  private Examples() {}

  /** Has a node start with all the examples. */
  static void install(NodeConfig config) {
    // The other suites share an archive of the classes that a node loads; these do not belong in
    // it.
    config.stockJvm().jvm("-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
    config
        .hostXml(context("faces", "faces", FLASH_KEY))
        .hostXml(context("shiro", "shiro", parameter("rememberMeKey", KEY)))
        .hostXml(context("spring-mvc", "spring-mvc", ""))
        .hostXml(context("wicket", "wicket", ""))
        .hostXml(context("wicket-disk", "wicket", parameter("pagesInSession", "0")));
  }

  static void awaitInSync(Node... nodes) {
    List.of("/faces", "/shiro", "/spring-mvc", "/wicket", "/wicket-disk")
        .forEach(context -> Cluster.awaitInSync(context, nodes));
  }

  /** Adds a variant of an example to running nodes, until their next start. */
  static void deploy(String name, String example, String elements, Node... nodes) {
    for (Node node : nodes) {
      Path descriptor = node.base().resolve("conf/Catalina/localhost/" + name + ".xml");
      TestFiles.write(
          descriptor, "<Context docBase='%s'>%s</Context>".formatted(war(example), elements));
      node.bean("Catalina:type=Deployer,host=localhost").invoke("check", "/" + name);
      TestFiles.delete(descriptor);
    }
    Cluster.awaitInSync("/" + name, nodes);
  }

  static String parameter(String name, String value) {
    return "<Parameter name='%s' value='%s' override='false'/>".formatted(name, value);
  }

  private static String context(String name, String example, String elements) {
    return "<Context path='/%s' docBase='%s'>%s</Context>".formatted(name, war(example), elements);
  }

  private static Path war(String example) {
    return TestFiles.fromBuild("cluster.examples").resolve(example + "/target/" + example + ".war");
  }

  private static String newKey() {
    byte[] key = new byte[16];
    new SecureRandom().nextBytes(key);
    return Base64.getEncoder().encodeToString(key);
  }
}
