package dev.baton.clustertest.store;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.cluster.Node;
import java.util.ArrayList;
import java.util.List;

/** Users of one application, each with its own number in the attribute {@code x}. */
record Users(List<Browser> all) {
  static Users on(Node node, String app, int count) {
    List<Browser> users = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      users.add(new Browser(app));
      users.get(i).run(node, "set x " + i);
    }
    return new Users(users);
  }

  Browser get(int number) {
    return all.get(number);
  }

  void assertKnownTo(Node node) {
    for (int i = 0; i < all.size(); i++) {
      assertThat(get(i).run(node, "get x")).as("user %d on %s", i, node).isEqualTo("" + i);
    }
  }

  static void awaitWritten(Node node, String app) {
    eventually().until(() -> node.manager(app).number("storeBacklog"), left -> left == 0);
  }
}
