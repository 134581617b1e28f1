package dev.baton.clustertest.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.Waits;
import dev.baton.testing.app.Values;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Stock Tomcat saves the sessions, and then the same node starts with Baton. */
@Tag("slow")
class ImportIT {
  private static final String STANDARD =
      """
      <Manager className="org.apache.catalina.session.StandardManager" pathname="SESSIONS.ser"
        persistAuthentication="true"/>
      """;
  private static final String PERSISTENT =
      "<Manager className='org.apache.catalina.session.PersistentManager'>%s</Manager>";
  private static final String FILES =
      "<Store className='org.apache.catalina.session.FileStore' directory='saved'/>";
  private static final String ROWS =
      "<Store className='org.apache.catalina.session.DataSourceStore' dataSourceName='jdbc/sessions' %s/>";
  private static final String OWN_NAMES = "sessionTable='own' sessionDataCol='body'";
  private static final String TABLE =
      "CREATE TABLE %s (id VARCHAR(100) PRIMARY KEY, app VARCHAR(255), %s BYTEA, valid CHAR(1),"
          + " maxinactive INT, lastaccess BIGINT)";
  private static final List<String> PERSISTED = List.of("files", "rows", "url");

  @ParameterizedTest
  @EnumSource(Tomcat.class)
  void whatTomcatSavedIsImportedOnceAndIsLeftAsItWas(Tomcat tomcat) throws Exception {
    try (Cluster cluster = Cluster.named("import-" + tomcat);
        Postgres database = new Postgres(cluster)) {
      Logins.addRealm(cluster);
      Node node = startStock(cluster, tomcat, database);
      Browser ada = Logins.loggedIn(node, "ada");
      ada.run(node, "set x ada's", "timeout 900", "put filtered marker", "put cart list");
      ada.run(node, "add cart tea");
      Browser awkward = new Browser();
      awkward.run(node, "set x mine", "put a unreadable", "put b thread-holder");
      Browser late = new Browser();
      late.run(node, "timeout 1");
      List<Browser> others = new ArrayList<>();
      for (String app : PERSISTED) {
        others.add(new Browser("/" + app));
        others.get(others.size() - 1).run(node, "set x kept");
      }
      new Browser("/files").run(node, "set x torn");
      node.stop();
      tearAllBut(others.get(0), node);
      List<String> source = source(node, database);
      Waits.throughout(Duration.ofSeconds(1), () -> assertThat(node.isRunning()).isFalse());

      switchToBaton(node, database);
      node.start();
      assertThat(Logins.who(ada, node)).isEqualTo("ada FORM user,admin");
      assertThat(ada.run(node, "names", "get cart", "interval")).isEqualTo("cart x [tea] 900");
      assertThat(ada.sessionId()).endsWith(".new");
      assertThat(awkward.run(node, "names", "get x")).isEqualTo("x mine");
      assertThat(late.run(node, "id")).isEqualTo("none");
      assertThat(others).allMatch(user -> user.run(node, "get x").equals("kept"));
      assertThat(node.run("events marker")).as("code of the filtered class").isEqualTo("0");
      assertThat(node.log().await("/app: imported 2 session(s)"))
          .contains("1 expired or invalid, 0 unreadable, and 3 value(s)", "Marker is rejected");
      node.log().await("/files: imported 1 session(s)", "1 unreadable");
      assertThat(node.log().text()).doesNotContain(Postgres.PASSWORD);

      ada.run(node, "logout");
      node.stop();
      node.start();
      assertThat(node.log().entries("was imported earlier")).hasSize(4);
      assertThat(Logins.who(ada, node)).isEqualTo("nobody");
      assertThat(awkward.run(node, "get x")).isEqualTo("mine");
      assertThat(source(node, database)).isEqualTo(source);
    }
  }

  @Test
  void eachNodeImportsItsOwnFileIntoASharedStore() throws Exception {
    try (Cluster cluster = Cluster.named("import-shared");
        Postgres database = new Postgres(cluster)) {
      cluster.configure(config -> config.deploy(WebApp.standard("app").contextXml(STANDARD)));
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V10);
      Cluster.launch(a, b);
      Browser ofA = new Browser();
      Browser ofB = new Browser();
      ofA.run(a, "set x a's");
      ofB.run(b, "set x b's");
      cluster.nodes().forEach(Node::stop);

      cluster.configure(
          config ->
              config
                  .deploy(WebApp.standard("app"))
                  .library(Postgres.DRIVER)
                  .set("store", database.url())
                  .set("importFrom", "SESSIONS.ser"));
      a.start();
      cluster.start();
      assertThat(ofA.run(b, "get x")).isEqualTo("a's");
      assertThat(ofB.run(a, "get x")).isEqualTo("b's");
    }
  }

  private static Node startStock(Cluster cluster, Tomcat tomcat, Postgres database)
      throws Exception {
    database.sql(TABLE.formatted("tomcat$sessions", "data"));
    database.sql(TABLE.formatted("own", "body"));
    Node node = cluster.add("a", tomcat);
    node.config()
        .jvmRoute("old")
        .library(Postgres.DRIVER)
        .deploy(Logins.app("app").contextXml(STANDARD))
        .deploy(WebApp.standard("files").contextXml(PERSISTENT.formatted(FILES)))
        .deploy(stockRows("rows", OWN_NAMES, database))
        .deploy(stockRows("url", "", database));
    return node.start();
  }

  private static WebApp stockRows(String name, String attributes, Postgres database) {
    String store = ROWS.formatted(attributes + " localDataSource='true'");
    return WebApp.standard(name).contextXml(database.resource() + PERSISTENT.formatted(store));
  }

  private static void switchToBaton(Node node, Postgres database) {
    node.config()
        .jvmRoute("new")
        .deploy(
            Logins.app("app")
                .set("importFrom", "SESSIONS.ser")
                .set("serialFilter", "!" + Values.class.getName() + "$Marker"))
        .deploy(WebApp.standard("files").managerXml(FILES))
        .deploy(
            WebApp.standard("rows")
                .contextXml(database.resource())
                .managerXml(ROWS.formatted(OWN_NAMES)))
        .deploy(WebApp.standard("url").set("importFrom", database.url()));
  }

  private static List<Path> saved(Node node) {
    return TestFiles.tree(node.base().resolve("work")).stream()
        .filter(Files::isRegularFile)
        .sorted()
        .toList();
  }

  private static void tearAllBut(Browser user, Node node) throws Exception {
    for (Path file : saved(node)) {
      if (file.toString().endsWith(".session") && !file.toString().contains(user.sessionId())) {
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 100));
      }
    }
  }

  private static List<String> source(Node node, Postgres database) throws Exception {
    List<String> all = new ArrayList<>();
    for (Path file : saved(node)) {
      all.add(file + HexFormat.of().formatHex(Files.readAllBytes(file)));
    }
    for (String table : List.of("own", "tomcat$sessions")) {
      all.add(database.sql("SELECT string_agg(t::text, '') FROM " + table + " t"));
    }
    return all;
  }
}
