package dev.baton.clustertest.boot;

import static dev.baton.clustertest.boot.Shopper.find;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.Response;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.Tomcat;
import java.net.URI;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The Wicket example's war, in two stock Tomcats with the drop-in jar. */
@Tag("slow")
class WicketIT {
  @Test
  void withPagesInTheSessionTheLoginAndThePageSurvive() {
    try (Cluster cluster = start("wicket-session", "")) {
      Node a = cluster.nodes().get(0);
      Node b = cluster.nodes().get(1);
      Tab atTheForm = new Tab().open(a);
      Tab tab = new Tab().open(a).logIn(a, "ada");
      assertThat(tab.click(a, "More").text()).isEqualTo("ada has counted to 1");
      assertThat(tab.click(b, "More").text()).isEqualTo("ada has counted to 2");
      assertThat(tab.click(a, "More").text()).isEqualTo("ada has counted to 3");
      Tab newer = new Tab(tab.browser).open(a);
      assertThat(newer.click(a, "More").text()).isEqualTo("ada has counted to 1");

      a.kill();

      assertThat(tab.click(b, "More").text()).isEqualTo("ada has counted to 4");
      assertThat(newer.click(b, "More").text()).isEqualTo("ada has counted to 2");
      assertThat(atTheForm.logIn(b, "bob").text()).isEqualTo("bob has counted to 0");
      Browser beforeTheLogout = tab.browser.copy();
      tab.click(b, "Log out");
      assertThat(beforeTheLogout.get(b, "/wicket/").header("Location")).contains("login");
      assertThat(b.log().entries("WARNING", "wicket.")).isEmpty();
      assertThat(b.baton().number("decodingFailures")).isZero();
    }
  }

  @Test
  void withWicketsDiskStoreTheLoginSurvivesAndThePageStartsOver() {
    String onDisk = "<Parameter name='pagesInSession' value='0' override='false'/>";
    try (Cluster cluster = start("wicket-disk", onDisk)) {
      Node a = cluster.nodes().get(0);
      Node b = cluster.nodes().get(1);
      Tab tab = new Tab().open(a).logIn(a, "ada");
      assertThat(tab.click(a, "More").text()).isEqualTo("ada has counted to 1");
      assertThat(tab.click(a, "More").text()).isEqualTo("ada has counted to 2");

      a.kill();

      assertThat(tab.click(b, "More").text()).isEqualTo("ada has counted to 0");
      assertThat(tab.click(b, "More").text()).isEqualTo("ada has counted to 1");
    }
  }

  private static Cluster start(String name, String parameters) {
    Cluster cluster = Cluster.named(name);
    Node a = cluster.add("a", Tomcat.V11);
    Node b = cluster.add("b", Tomcat.V10);
    String context =
        "<Context path='/wicket' docBase='%s'>%s</Context>"
            .formatted(Boot.example("wicket/target/wicket.war"), parameters);
    cluster.configure(config -> config.hostXml(context)).start();
    Cluster.awaitInSync("/wicket", a, b);
    return cluster;
  }

  /** Follows redirects, and holds the page that the user sees. */
  private static final class Tab {
    final Browser browser;
    private URI address = URI.create("/wicket/");
    private String page;

    Tab() {
      this(new Browser());
    }

    Tab(Browser browser) {
      this.browser = browser;
    }

    Tab open(Node node) {
      return follow(node, browser.get(node, address.toString()));
    }

    Tab logIn(Node node, String user) {
      String form = "username=%1$s&password=%1$s".formatted(user);
      return follow(node, browser.post(node, goTo(find("action=\"([^\"]+)", page)), form));
    }

    Tab click(Node node, String link) {
      return follow(node, browser.get(node, goTo(find("href=\"([^\"]+)\">" + link, page))));
    }

    String text() {
      return find("<p>(.*)\\.</p>", page);
    }

    private String goTo(String target) {
      URI whole = address.resolve(target);
      String query = whole.getRawQuery();
      address = URI.create(whole.getRawPath() + (query == null ? "" : "?" + query));
      return address.toString();
    }

    private Tab follow(Node node, Response first) {
      Response response = first;
      for (int hops = 0; hops < 5 && response.status() == 302; hops++) {
        response = browser.get(node, goTo(response.header("Location")));
      }
      page = response.text();
      return this;
    }
  }
}
