package dev.baton.clustertest.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Node;
import java.nio.file.Path;

/**
 * One version of Baton: a release, or the working tree.
 *
 * @param docs the directory with its manual
 */
record Build(String version, Path docs, Path dropInJar, Path starterJar) {
  static Build current() {
    return new Build(
        "current",
        TestFiles.fromBuild("cluster.checkout").resolve("docs"),
        TestFiles.fromBuild("cluster.jar"),
        TestFiles.fromBuild("cluster.starter"));
  }

  /** Starts the node on this build's drop-in jar. */
  void start(Node node) {
    node.config().dropInJar(dropInJar);
    node.start();
    assertThat(node.run("origin dev.baton.tomcat.BatonManager"))
        .as("the jar that %s runs", node)
        .endsWith("/" + dropInJar.getFileName());
  }

  @Override
  public String toString() {
    return version;
  }
}
