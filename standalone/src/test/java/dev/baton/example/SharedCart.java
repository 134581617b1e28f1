package dev.baton.example;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.replication.BatonNode;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Baton without Tomcat: a cart is filled on one node, which then stops, and read on another. */
public final class SharedCart {
  record Cart(List<String> items) implements Serializable {}

  private SharedCart() {}

  public static void main(String[] arguments) throws IOException {
    System.out.println(run(Map.of("clusterName", "example")));
  }

  static List<String> run(Map<String, String> settings) throws IOException {
    ClassLoader loader = SharedCart.class.getClassLoader();
    try (BatonNode survivor = BatonNode.start(settings)) {
      DeltaManager there = survivor.openManager("shop", loader);
      String id;

      try (BatonNode node = BatonNode.start(settings)) {
        DeltaManager here = node.openManager("shop", loader);

        DeltaSession session = here.createSession();
        id = session.getId();
        session.setAttribute("cart", new Cart(new ArrayList<>()));
        here.requestCompleted(session);

        session = here.findSession(id);
        ((Cart) session.getAttribute("cart")).items().add("tea"); // No setAttribute is needed.
        here.requestCompleted(session); // Returns once the other node has the change.
      }

      DeltaSession session = there.findSession(id);
      try {
        return ((Cart) session.getAttribute("cart")).items();
      } finally {
        there.requestCompleted(session);
      }
    }
  }
}
