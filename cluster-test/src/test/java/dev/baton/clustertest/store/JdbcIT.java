package dev.baton.clustertest.store;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Three nodes on one database: by URL, by a global DataSource, and by the application's own. */
@Tag("slow")
class JdbcIT {
  private static Cluster cluster;
  private static Postgres database;
  private static Node a;
  private static Node b;
  private static Node c;

  @BeforeAll
  static void startNodes() throws IOException {
    cluster = Cluster.named("jdbc");
    database = new Postgres(cluster);
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    c = cluster.add("c", Tomcat.V11);
    cluster.configure(
        config ->
            config
                .library(Postgres.DRIVER)
                .set("store", "jndi:jdbc/sessions")
                .deploy(WebApp.standard("backed").set("maxIdleBackup", "0"))
                .deploy(WebApp.standard("swapped").set("maxIdleSwap", "1")));
    a.config().set("store", database.url()).deploy(WebApp.standard("lone"));
    b.config().serverXml(database.globalResource());
    c.config().contextXml(database.resource());
    cluster.start();
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
    assertThat(cluster.nodes()).noneMatch(node -> node.log().text().contains(Postgres.PASSWORD));
  }

  @AfterAll
  static void stopNodes() throws IOException {
    try {
      cluster.close();
    } finally {
      database.close();
    }
  }

  private static void awaitWritten(String context) {
    for (Node node : cluster.nodes()) {
      eventually().until(() -> node.manager(context).number("storeBacklog") == 0);
    }
  }

  private static void awaitRow(Browser user, String text) {
    String query =
        "SELECT count(*) FROM baton_sessions WHERE id = '%s' AND encode(content, 'escape') LIKE '%%%s%%'";
    eventually().until(() -> database.sql(query.formatted(user.sessionId(), text)), "1"::equals);
  }

  @Test
  void theNodeThatStoppedFirstStartsWithWhatTheLastOneSaved() {
    Browser stays = new Browser();
    Browser leaves = new Browser();
    stays.run(a, "set x old");
    leaves.run(a, "set x old");
    Browser thief = leaves.copy();
    a.stop();
    stays.run(b, "set x new");
    leaves.run(c, "logout");
    b.stop();
    c.stop();

    a.start();
    assertThat(stays.run(a, "get x")).isEqualTo("new");
    assertThat(thief.run(a, "get x")).isEqualTo("none");
    cluster.start();
    assertThat(c.log().entries("appears to have started a thread")).isEmpty();
  }

  @Test
  void backupsOutliveAKillOfAllNodes() {
    Cluster.awaitInSync("/backed", a, b, c);
    Browser user = new Browser("/backed");
    for (int i = 0; i < 30; i++) {
      user.run(cluster.nodes().get(i % 3), "increment n");
    }
    user.run(b, "set last the-last-word.");
    awaitRow(user, "the-last-word");
    cluster.nodes().forEach(Node::kill);

    cluster.start();
    assertThat(cluster.nodes()).allMatch(node -> user.run(node, "get n").equals("30"));
  }

  @Test
  void sessionsThatEveryNodeHasSwappedOutComeBack() {
    Cluster.awaitInSync("/swapped", a, b, c);
    List<Browser> users = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      users.add(new Browser("/swapped"));
      users.get(i).run(cluster.nodes().get(i % 3), "set x " + i);
    }
    for (Node node : cluster.nodes()) {
      eventually().until(() -> node.manager("/swapped").number("activeSessions") == 0);
    }

    for (int i = 0; i < 30; i++) {
      assertThat(users.get(i).run(cluster.nodes().get((i + 1) % 3), "get x", "increment n"))
          .isEqualTo(i + " 1");
      assertThat(users.get(i).run(cluster.nodes().get((i + 2) % 3), "get n")).isEqualTo("1");
    }
    assertThat(cluster.nodes()).allMatch(node -> node.manager("/swapped").number("swapIns") > 0);
  }

  @Test
  void replicationContinuesWithoutTheDatabaseWhichThenGetsWhatItMissed() throws IOException {
    Cluster.awaitInSync("/backed", a, b, c);
    Browser user = new Browser("/backed");
    user.run(a, "set x before.");
    awaitRow(user, "before");
    cluster.nodes().forEach(node -> node.log().expectError("Baton keeps trying"));
    Browser parked = new Browser("/lone");
    parked.run(a, "set x parked");
    a.manager("/lone").invoke("unload");
    database.close();
    try {
      assertThat(parked.attempt(a, "get x").status()).isEqualTo(503);
      user.run(b, "set x meanwhile.");
      for (Node node : cluster.nodes()) {
        assertThat(user.run(node, "get x")).isEqualTo("meanwhile.");
        node.log().await("/backed", "cannot be written", "SQLSTATE");
        assertThat(node.manager("/backed").number("storeFailures")).isPositive();
      }
    } finally {
      database.start();
    }

    awaitRow(user, "meanwhile");
    eventually().until(() -> parked.attempt(a, "get x").body(), "parked"::equals);
    cluster.nodes().forEach(node -> node.log().await("/backed", "works again"));
    awaitWritten("/backed");
    assertThat(cluster.nodes())
        .allMatch(node -> !node.log().text().contains(user.sessionId()), "no id is logged");
  }
}
