package dev.baton.clustertest.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.login.Logins;
import dev.baton.clustertest.store.Postgres;
import dev.baton.testing.Browser;
import dev.baton.testing.app.EdgeCaseValues;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each release fills a store, which the current build then opens with no peer to help it. */
@Tag("slow")
class ReleasedStoresIT {
  /** The values of the setting {@code serialization}. Each has an application of that name. */
  private static final List<String> ENCODINGS = List.of("auto", "java");

  private static final int VISITORS = 50;

  private static final String CART =
      """
      package shop;
      public class Cart implements java.io.Serializable {
        private static final long serialVersionUID = 1;
        java.util.List<String> items = new java.util.ArrayList<>(java.util.List.of("tea", "cup"));
        java.util.Map<String, Integer> counts = new java.util.HashMap<>(java.util.Map.of("tea", 2));
        java.math.BigDecimal price = new java.math.BigDecimal("12.50");
        java.time.Instant created = java.time.Instant.now();
        java.time.DayOfWeek delivery = java.time.DayOfWeek.FRIDAY;
        long number = System.nanoTime();
        public String toString() {
          return java.util.List.of(items, counts, price, created, delivery, number).toString();
        }
      }
      """;

  @ParameterizedTest
  @MethodSource("dev.baton.clustertest.compatibility.Releases#all")
  void anEmbeddedStoreOpensWhole(Build release) {
    try (Cluster cluster = Cluster.named("compatibility-embedded-" + release)) {
      assertOpensWhole(cluster, release);
    }
  }

  @ParameterizedTest
  @MethodSource("dev.baton.clustertest.compatibility.Releases#all")
  void aJdbcStoreOpensWhole(Build release) throws IOException {
    try (Cluster cluster = Cluster.named("compatibility-jdbc-" + release);
        Postgres database = new Postgres(cluster)) {
      cluster.configure(config -> config.library(Postgres.DRIVER).set("store", database.url()));
      assertOpensWhole(cluster, release);
    }
  }

  private static void assertOpensWhole(Cluster cluster, Build release) {
    Logins.addRealm(cluster);
    Node node = cluster.add("a", Tomcat.V11);
    node.config().set("staySignedIn", "30d");
    for (String encoding : ENCODINGS) {
      node.config()
          .deploy(Logins.app(encoding).set("serialization", encoding).source("Cart", CART));
    }
    release.start(node);
    List<Contents> written =
        ENCODINGS.stream().map(name -> new Contents(node, "/" + name)).toList();
    node.stop();

    Build.current().start(node);

    written.forEach(contents -> contents.assertWholeOn(node));
    for (String counter : List.of("unreadableRecords", "storeFailures", "decodingFailures")) {
      assertThat(node.baton().number(counter)).as(counter).isZero();
    }
    node.stop();
  }

  /** What one application was given to store. */
  private static final class Contents {
    private final String path;
    private final SignedInUser signedIn;
    private final SignedInUser signedOut;
    private final Browser ended;
    private final List<Browser> visitors = new ArrayList<>();
    private final Map<String, String> values = new TreeMap<>();
    private final String created;

    Contents(Node node, String path) {
      this.path = path;
      signedIn = SignedInUser.logIn(node, path);
      Browser user = signedIn.browser();
      user.run(node, "set text h\u00e9llo", "increment number", "set removed 1", "put cart list");
      user.run(node, "remove removed", "timeout 900", "add cart tea");
      for (String kind : kinds()) {
        String name = kind.replace(' ', '-');
        values.put(name, user.run(node, "put " + name + " " + kind, "describe " + name));
      }
      created = creationTime(node);
      signedOut = SignedInUser.logIn(node, path);
      signedOut.logOut(node);
      ended = new Browser(path);
      ended.run(node, "create");
      ended.copy().run(node, "logout");
      for (int i = 0; i < VISITORS; i++) {
        visitors.add(new Browser(path));
        visitors.get(i).run(node, "set x " + i);
      }
    }

    private static List<String> kinds() {
      List<String> kinds = new ArrayList<>(EdgeCaseValues.CLOSED.keySet());
      kinds.addAll(List.of("bytes 100000", "new shop.Cart", "chain 5", "externalizable"));
      kinds.addAll(List.of("list-subclass", "unmodifiable-set", "locale", "timestamp"));
      return kinds;
    }

    private String creationTime(Node node) {
      return node.manager(path)
          .invokeForText("getCreationTimestamp", signedIn.browser().sessionId());
    }

    void assertWholeOn(Node node) {
      for (int i = 0; i < VISITORS; i++) {
        assertThat(visitors.get(i).run(node, "get x")).as("a session of " + path).isEqualTo("" + i);
      }
      Browser user = signedIn.browser().copy();
      assertThat(user.run(node, "get text", "get number", "get removed", "get cart", "interval"))
          .isEqualTo("h\u00e9llo 1 null [tea] 900");
      values.forEach(
          (name, value) ->
              assertThat(user.run(node, "describe " + name))
                  .as("%s in %s", name, path)
                  .isEqualTo(value));
      assertThat(creationTime(node)).isEqualTo(created);
      assertThat(node.manager(path).lines("invalidatedSessions")).contains(ended.sessionId());
      signedIn.assertSignedInOn(node);
      signedOut.assertSignedOutOn(node);
    }
  }
}
