package dev.baton.clustertest.store;

import static dev.baton.clustertest.login.Logins.credentials;
import static dev.baton.clustertest.login.Logins.logIn;
import static dev.baton.clustertest.login.Logins.who;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WallClock;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Opens the stores that earlier releases wrote, with the clock set back to then. A release with a
 * new format adds its own with {@code -Dsamples.write=version-N}.
 */
@Tag("slow")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SamplesIT {
  private static final Path SAMPLES = Path.of("src/test/resources/stores").toAbsolutePath();
  private static final String FACTS = "facts.properties";
  private static final String DUMP = "dump.sql";
  private static final String TOKEN = "BATON_SIGN_IN_app";

  /** One for each way in which a value is encoded. */
  private static final List<String> KINDS =
      List.of("list-of", "timestamp", "bytes 3000", "new shop.Cart");

  private static final String CART =
      """
      package shop;
      public class Cart implements java.io.Serializable {
        private static final long serialVersionUID = 1;
        java.util.List<String> items = new java.util.ArrayList<>(java.util.List.of("tea", "cup"));
        long cents = 1250;
        public String toString() { return items + " " + cents; }
      }
      """;

  static Stream<String> versions() {
    return Stream.of(SAMPLES.toFile().list()).sorted();
  }

  private static Node node(Cluster cluster) {
    Logins.addRealm(cluster);
    Node node = cluster.add("a", Tomcat.V11);
    node.config().set("staySignedIn", "30d").deploy(Logins.app("app").source("Cart", CART));
    return node;
  }

  @ParameterizedTest
  @MethodSource("versions")
  void anEmbeddedStoreOpensWhole(String version) throws IOException {
    Path sample = SAMPLES.resolve(version).resolve("embedded");
    try (Cluster cluster = Cluster.named("sample-embedded-" + version)) {
      Node node = node(cluster);
      TestFiles.copy(sample.resolve("baton"), node.base().resolve("baton"));
      assertWhole(node, sample);
    }
  }

  @ParameterizedTest
  @MethodSource("versions")
  void aTableOpensWhole(String version) throws IOException, SQLException {
    Path sample = SAMPLES.resolve(version).resolve("jdbc");
    try (Cluster cluster = Cluster.named("sample-jdbc-" + version);
        Postgres database = new Postgres(cluster)) {
      database.sql(Files.readString(sample.resolve(DUMP)));
      assertWhole(node(cluster, database), sample);
    }
  }

  private static Node node(Cluster cluster, Postgres database) {
    Node node = node(cluster);
    node.config().library(Postgres.DRIVER).set("store", database.url());
    return node;
  }

  private static void assertWhole(Node node, Path sample) throws IOException {
    Properties facts = new Properties();
    try (Reader in = Files.newBufferedReader(sample.resolve(FACTS))) {
      facts.load(in);
    }
    long ago = Instant.now().getEpochSecond() - Long.parseLong(facts.getProperty("written"));
    WallClock.skew(node, "-" + ago).start();

    Browser ada = new Browser().withSessionId(facts.getProperty("session"));
    assertThat(who(ada, node)).isEqualTo("ada FORM user,admin");
    assertThat(ada.run(node, "get text", "get number", "get removed", "interval"))
        .isEqualTo("h\u00e9llo 1 null 900");
    for (int i = 0; i < KINDS.size(); i++) {
      assertThat(ada.run(node, "describe value" + i)).isEqualTo(facts.getProperty("value" + i));
    }
    assertThat(node.manager().lines("invalidatedSessions")).contains(facts.getProperty("ended"));
    Browser reopened = new Browser();
    reopened.setCookie(TOKEN, facts.getProperty("token"));
    assertThat(who(reopened, node)).isEqualTo("ada FORM user,admin");
    assertThat(node.baton().number("unreadableRecords") + node.baton().number("storeFailures"))
        .isZero();
  }

  @Test
  @Order(0)
  @EnabledIfSystemProperty(named = "samples.write", matches = ".+")
  void writeSamples() throws IOException, SQLException {
    Path version = SAMPLES.resolve(System.getProperty("samples.write"));
    assertThat(version).doesNotExist();
    try (Cluster cluster = Cluster.named("sample-writing")) {
      Node node = node(cluster);
      fill(node, version.resolve("embedded"));
      TestFiles.copy(node.base().resolve("baton"), version.resolve("embedded/baton"));
    }
    try (Cluster cluster = Cluster.named("sample-writing-jdbc");
        Postgres database = new Postgres(cluster)) {
      fill(node(cluster, database), version.resolve("jdbc"));
      TestFiles.write(version.resolve("jdbc").resolve(DUMP), database.dump("baton_sessions"));
    }
  }

  private static void fill(Node node, Path sample) throws IOException {
    node.start();
    Properties facts = new Properties();
    Browser ada = new Browser();
    logIn(ada, node, "/app", credentials("ada") + "&j_stay_signed_in=on");
    ada.run(node, "set text h\u00e9llo", "increment number", "set removed 1");
    ada.run(node, "remove removed", "timeout 900");
    for (int i = 0; i < KINDS.size(); i++) {
      facts.put(
          "value" + i, ada.run(node, "put value" + i + " " + KINDS.get(i), "describe value" + i));
    }
    Browser gone = new Browser();
    gone.run(node, "create");
    gone.copy().run(node, "logout");
    node.stop();
    facts.put("session", ada.sessionId());
    facts.put("token", ada.cookie(TOKEN));
    facts.put("ended", gone.sessionId());
    facts.put("written", "" + Instant.now().getEpochSecond());
    Files.createDirectories(sample);
    try (Writer out = Files.newBufferedWriter(sample.resolve(FACTS))) {
      facts.store(out, "What the sample holds");
    }
  }
}
