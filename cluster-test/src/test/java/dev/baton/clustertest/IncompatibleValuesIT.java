package dev.baton.clustertest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.TestFiles;
import dev.baton.testing.app.Values;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import dev.baton.testing.cluster.WebApp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Values that a node cannot or may not handle, and nodes whose applications differ. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class IncompatibleValuesIT {
  private static final String PROFILE =
      """
      package shop;
      public class Profile implements java.io.Serializable {
        private static final long serialVersionUID = 1;
        String name = "ann";
        %s
        public String toString() { return name + "/" + %s; }
      }
      """;
  private static final String COUPON =
      """
      package shop;
      public class Coupon implements java.io.Serializable {
        public String toString() { return "ten off"; }
      }
      """;
  private static final String PRICE =
      """
      package shop;
      public class Price implements java.io.Serializable {
        private static final long serialVersionUID = 1;
        %s cents = 250;
        public String toString() { return "" + cents; }
      }
      """;

  private static Cluster cluster;
  private static Node a;
  private static Node b;

  private final Browser user = new Browser();

  @BeforeAll
  static void startNodes() {
    cluster = Cluster.named("releases");
    a = cluster.add("a", Tomcat.V11);
    b = cluster.add("b", Tomcat.V10);
    a.config()
        .deploy(
            bundling()
                .source("Profile", PROFILE.formatted("int age = 30;", "age"))
                .source("Price", PRICE.formatted("int"))
                .source("Coupon", COUPON));
    b.config()
        .set("serialFilter", "!" + Values.class.getName() + "$Marker*")
        .deploy(
            bundling()
                .source("Profile", PROFILE.formatted("String city = \"Oslo\";", "city"))
                .source("Price", PRICE.formatted("double")));
    cluster.configure(config -> config.set("sessionAttributeNameFilter", "(?!local).*")).start();
  }

  /** An application with other versions of the libraries that Baton is built on. */
  private static WebApp bundling() {
    WebApp app = WebApp.standard("app");
    TestFiles.tree(Path.of(System.getProperty("cluster.libraries"))).stream()
        .filter(Files::isRegularFile)
        .forEach(app::library);
    return app;
  }

  @AfterAll
  static void stopNodes() {
    cluster.close();
  }

  @AfterEach
  void checkLogs() {
    cluster.checkLogs();
  }

  @ParameterizedTest
  @CsvSource({
    "com.esotericsoftware.kryo.Kryo, kryo",
    "io.netty.util.Version, netty-common",
    "org.objectweb.asm.ClassReader, asm"
  })
  void anApplicationKeepsItsOwnVersionOfALibrary(String className, String jar) {
    user.run(a, "put cart list", "add cart apple");

    for (Node node : List.of(a, b)) {
      assertThat(user.run(node, "origin " + className)).contains("/WEB-INF/lib/" + jar);
      assertThat(user.run(node, "get cart")).isEqualTo("[apple]");
    }
  }

  @Test
  void aClassThatGainedAndLostAFieldIsReadBothWays() {
    user.run(a, "put old new shop.Profile");
    assertThat(user.run(b, "get old", "put new new shop.Profile")).isEqualTo("ann/null");

    assertThat(user.run(a, "get old", "get new")).isEqualTo("ann/30 ann/0");
  }

  @ParameterizedTest
  @CsvSource({"coupon, shop.Coupon, ten off", "price, shop.Price, 250"})
  void aDeletedOrRetypedClassReadsAsAbsentIsLoggedOnceAndSurvivesTheVisit(
      String name, String className, String text) {
    for (Browser visitor : List.of(new Browser(), new Browser())) {
      visitor.run(a, "put " + name + " new " + className, "set x 1");

      assertThat(visitor.run(b, "get " + name, "get x", "set x 2")).isEqualTo("null 1");
      assertThat(visitor.run(b, "get " + name)).isEqualTo("null");
      assertThat(visitor.run(a, "get " + name, "get x")).isEqualTo(text + " 2");
    }
    assertThat(b.log().entries("WARNING", '"' + name + '"', className)).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"marker", "nested-marker", "proxy-marker"})
  void aFilteredClassIsNeverInitialisedAndIsNamedInTheLog(String kind) {
    user.run(a, "put " + kind + " " + kind, "set x 1");

    assertThat(user.run(b, "get " + kind, "get x")).isEqualTo("null 1");
    assertThat(b.run("events marker")).isEqualTo("0");
    assertThat(a.run("events marker")).isNotEqualTo("0");
    assertThat(b.log().entries("WARNING", '"' + kind + '"', "Values$Marker")).hasSize(1);
  }

  @Test
  void aValueAboveTheSizeOrDepthLimitStaysOnItsNodeWithAPreciseMessage() {
    Browser other = new Browser();
    other.run(a, "set x 1");

    user.run(a, "put huge bytes 20000000", "put deep chain 1000", "set x 2");

    assertThat(user.run(b, "get huge", "get deep", "get x")).isEqualTo("null null 2");
    assertThat(user.run(a, "describe huge", "get deep")).startsWith("20000000").endsWith("holder");
    assertThat(other.run(b, "get x")).isEqualTo("1");
    assertThat(a.log().entries("WARNING", "\"huge\"", "size limit of 16 MiB")).hasSize(1);
    assertThat(a.log().entries("WARNING", "\"deep\"", "depth limit")).hasSize(1);
  }

  @Test
  void anAttributeThatTheNameFilterLeavesOutStaysOnItsNode() {
    user.run(a, "set local mine", "set shared ours");

    assertThat(user.run(b, "get local", "get shared", "set shared new")).isEqualTo("null ours");
    assertThat(user.run(a, "get local", "get shared")).isEqualTo("mine new");
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void oneBadValueAmongAHundredSessionsDoesNotAffectAJoiner() {
    List<Browser> users = Stream.generate(Browser::new).limit(100).toList();
    users.forEach(each -> each.run(a, "set x 1", "set bad older"));
    long unwritten = a.manager().number("encodingFailures");
    users.get(0).run(a, "put bad unwritable");
    users.get(1).run(a, "put bad unreadable");
    assertThat(a.manager().number("encodingFailures")).isEqualTo(unwritten + 1);

    Node c = cluster.add("c", Tomcat.V11);
    cluster.start();
    a.stop();
    b.stop();

    for (int i = 0; i < users.size(); i++) {
      assertThat(users.get(i).run(c, "get x", "get bad")).isEqualTo(i < 2 ? "1 null" : "1 older");
    }
    assertThat(a.log().entries("WARNING", "\"bad\"", "Values$Unwritable")).hasSize(1);
    assertThat(c.log().entries("WARNING", "\"bad\"", "Values$Unreadable")).hasSize(1);
    assertThat(c.manager().number("decodingFailures")).isEqualTo(1);
  }
}
