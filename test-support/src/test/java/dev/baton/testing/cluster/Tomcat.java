package dev.baton.testing.cluster;

import dev.baton.testing.TestFiles;
import java.nio.file.Path;

/** The stock distributions, which the build unpacks. */
public enum Tomcat {
  V11("cluster.tomcat11"),
  V10("cluster.tomcat10");

  static final String DROP_IN_JAR = "lib/baton.jar";

  private final String property;
  private boolean installed;

  /** The classes that an earlier node loaded, with which later ones start faster. */
  volatile Path classArchive;

  Tomcat(String property) {
    this.property = property;
  }

  /** The distribution's directory, with the drop-in jar in its {@code lib}. */
  public synchronized Path home() {
    Path home = TestFiles.fromBuild(property);
    if (!installed) {
      TestFiles.copy(TestFiles.fromBuild("cluster.jar"), home.resolve(DROP_IN_JAR));
      installed = true;
    }
    return home;
  }
}
