package dev.baton.clustertest.store;

import static dev.baton.clustertest.login.Logins.credentials;
import static dev.baton.clustertest.login.Logins.logIn;
import static dev.baton.clustertest.login.Logins.who;
import static dev.baton.clustertest.store.Users.awaitWritten;
import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WriteLoad;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The whole cluster goes down, and comes back from its embedded stores. */
class RestartIT {
  private static final String TOKEN = "BATON_SIGN_IN_app";

  @Test
  void withNoSettingSessionsLoginsAndTokensOutliveAStopOfAllNodes() throws IOException {
    try (Cluster cluster = Cluster.named("restart")) {
      Logins.addRealm(cluster);
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      cluster.configure(c -> c.set("staySignedIn", "30d").deploy(Logins.app("app"))).start();
      Users early = Users.on(a, "/app", 50);
      Browser ada = new Browser();
      logIn(ada, a, "/app", credentials("ada") + "&j_stay_signed_in=on");
      Browser gone = new Browser();
      gone.run(a, "timeout 0");
      a.stop();
      Users late = Users.on(b, "/app", 50);
      gone.copy().run(b, "logout");
      b.stop();

      a.start();
      early.assertKnownTo(a);
      cluster.start();

      for (Node node : cluster.nodes()) {
        early.assertKnownTo(node);
        late.assertKnownTo(node);
        assertThat(gone.run(node, "get x")).isEqualTo("none");
        assertThat(who(ada, node)).isEqualTo("ada FORM user,admin");
      }
      assertThat(b.run("events created")).as("loading does not call sessionCreated").isEqualTo("0");
      Browser reopened = new Browser();
      reopened.setCookie(TOKEN, ada.cookie(TOKEN));
      assertThat(who(reopened, b)).isEqualTo("ada FORM user,admin");
      for (Path path : TestFiles.tree(a.base().resolve("baton"))) {
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
            .as("%s", path)
            .endsWith("------");
      }

      // Both have loaded the session, and neither gets to stop gracefully.
      early.get(0).copy().run(a, "logout");
      cluster.nodes().forEach(node -> awaitWritten(node, "/app"));
      cluster.nodes().forEach(Node::kill);
      a.start();
      assertThat(early.get(0).run(a, "get x")).isEqualTo("none");
      assertThat(early.get(1).run(a, "get x")).isEqualTo("1");
    }
  }

  @Test
  @Tag("slow")
  void afterAKillInMidWriteTheNewestStateReturnsAndCorruptionAffectsOnlyOneRecord()
      throws IOException {
    try (Cluster cluster = Cluster.named("crash")) {
      Node a = cluster.add("a", Tomcat.V10);
      Node b = cluster.add("b", Tomcat.V11);
      cluster.configure(config -> config.set("maxIdleBackup", 0).sweepEverySecond()).start();
      Users users = Users.on(a, "/app", 100);
      Browser changed = new Browser();
      Browser loggedOut = new Browser();
      Browser expired = new Browser();
      Browser torn = new Browser();
      changed.run(a, "set x old");
      loggedOut.run(a, "set x 1");
      expired.run(a, "set x 1");
      awaitWritten(a, "/app");
      a.kill();

      changed.run(b, "set x new");
      loggedOut.copy().run(b, "logout");
      expired.run(b, "timeout 1");
      torn.run(b, "set x only-in-this-record");
      eventually().until(() -> b.run("events destroyed"), "2"::equals);
      awaitWritten(b, "/app");
      try (WriteLoad load = new WriteLoad().clients(8, Duration.ZERO, b)) {
        long written = b.manager().number("storedSessions");
        eventually().until(() -> b.manager().number("storedSessions"), now -> now > written + 30);
        b.kill();
        load.stop();
      }
      overwrite(b, "only-in-this");

      a.start();
      b.start();
      eventually().untilAsserted(() -> assertThat(changed.run(a, "get x")).isEqualTo("new"));
      Cluster.awaitInSync("/app", a, b);

      for (Node node : cluster.nodes()) {
        users.assertKnownTo(node);
        assertThat(loggedOut.run(node, "get x")).isEqualTo("none");
        assertThat(expired.run(node, "get x")).isEqualTo("none");
        assertThat(torn.run(node, "get x")).isEqualTo("none");
      }
      assertThat(b.manager().number("unreadableRecords")).isEqualTo(1);
      assertThat(b.log().await("the record of", "is corrupt")).doesNotContain(torn.sessionId());
    }
  }

  /** Corrupts each place in the node's files where this text is. */
  private static void overwrite(Node node, String text) throws IOException {
    int found = 0;
    for (Path file : TestFiles.tree(node.base().resolve("baton"))) {
      String bytes =
          Files.isRegularFile(file) ? Files.readString(file, StandardCharsets.ISO_8859_1) : "";
      if (bytes.contains(text)) {
        Files.writeString(
            file, bytes.replace(text, "\0".repeat(text.length())), StandardCharsets.ISO_8859_1);
        found++;
      }
    }
    assertThat(found).isEqualTo(1);
  }
}
