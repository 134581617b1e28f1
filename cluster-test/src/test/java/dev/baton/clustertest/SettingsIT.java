package dev.baton.clustertest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A wrong setting stops the application or warns, with the setting's name and how to fix it. */
@ParameterizedClass
@EnumSource(Tomcat.class)
class SettingsIT {
  private static final String SHORT_SECRET = "too-short-to-serve";

  private static Cluster cluster;

  /** Each of its applications has a fault of its own. */
  private static Node broken;

  private static Node misspelt;

  @Parameter Tomcat tomcat;

  @BeforeParameterizedClassInvocation
  static void startNodes(Tomcat tomcat) throws IOException {
    cluster = Cluster.named("settings-" + tomcat);
    broken = cluster.add("broken", tomcat);
    misspelt = cluster.add("misspelt", tomcat);
    String takenPort = Integer.toString(cluster.freePort());
    broken
        .config()
        .undeploy("app")
        .deploy(WebApp.standard("unknown-value").set("discovery", "gossip"))
        .deploy(WebApp.standard("no-secret").set("secret", ""))
        .deploy(WebApp.standard("short-secret").set("secret", SHORT_SECRET))
        .deploy(WebApp.standard("foreign-address").set("bindAddress", "192.0.2.1"))
        .deploy(WebApp.standard("taken-port").set("dataPort", takenPort));
    broken.log().expectError("Baton cannot start");
    broken.log().expectError("Baton cannot listen");
    broken.log().expectError("startup failed due to previous errors");
    misspelt.config().set("minCopys", 2).jvm("-Dbaton.replicaton=async");
    try (ServerSocket taken = new ServerSocket()) {
      taken.bind(new InetSocketAddress(broken.address(), Integer.parseInt(takenPort)));
      Cluster.launch(broken, misspelt);
    }
  }

  @AfterParameterizedClassInvocation
  static void stopNodes() {
    cluster.close();
  }

  @Test
  void anUnknownValueStopsTheStartAndListsTheChoices() {
    assertStopped("unknown-value", "discovery=\"gossip\"", "use one of", "multicast");
  }

  @Test
  void aMissingSecretStopsTheStartAndSaysHowToMakeOne() {
    assertStopped("no-secret", "secret: it is missing", "openssl rand");
  }

  @Test
  void aShortSecretStopsTheStartAndIsNotLogged() {
    assertStopped("short-secret", "secret: ", "32 or more");
    assertThat(broken.log().text()).doesNotContain(SHORT_SECRET);
  }

  @Test
  void anAddressOfAnotherMachineStopsTheStart() {
    assertStopped("foreign-address", "192.0.2.1", "Set bindAddress to an address of this machine");
  }

  @Test
  void aTakenPortStopsTheStart() {
    assertStopped("taken-port", "dataPort to a free port");
  }

  @Test
  void aMisspeltSettingWarnsWithTheRightNameAndTheApplicationRuns() {
    assertThat(misspelt.log().await("WARNING", "minCopys")).contains("minCopies");
    assertThat(misspelt.log().await("WARNING", "baton.replicaton")).contains("baton.replication");
    assertThat(misspelt.run("set x 1", "get x")).isEqualTo("1");
    assertThat(misspelt.log().text()).doesNotContain(misspelt.config().get("secret"));
  }

  private static void assertStopped(String app, String... message) {
    assertThat(broken.log().await("SEVERE", "localhost/" + app + ": ")).contains(message);
    assertThat(new Browser("/" + app).attempt(broken, "create").status()).isEqualTo(404);
  }
}
