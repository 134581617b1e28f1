package dev.baton.benchmark.micro;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Values that need Java serialization, in the shapes that web frameworks keep in a session. */
@SuppressWarnings("serial")
public enum SampleGraph {
  /** One bean with a list, a map and a timestamp. */
  SMALL,
  /** A tree of components, three levels deep. */
  WIDE,
  /** Components that nest close to the depth limit. */
  DEEP,
  /** Plain objects, of which only the last needs Java serialization. */
  LATE,
  /** The worst case: the same, but that object is in another place each time. */
  MOVING;

  private record Login(
      String user, List<String> roles, Map<String, String> settings, Timestamp time)
      implements Serializable {}

  private record Listener(Component source, String event) implements Serializable {}

  private static final class Component implements Serializable {
    final Component parent;
    final int id;
    final Map<String, Object> properties = new HashMap<>();
    final List<Component> children = new ArrayList<>();
    final Listener[] listeners = {new Listener(this, "click")};

    Component(Component parent) {
      this.parent = parent;
      id = parent == null ? 0 : 10 * parent.id % 100_000 + parent.children.size();
      properties.put("text", "Label " + id);
      properties.put("width", id);
      properties.put("visible", true);
    }

    /** Adds children, and returns the last. */
    Component add(int count) {
      for (int i = 0; i < count; i++) {
        children.add(new Component(this));
      }
      return children.get(children.size() - 1);
    }
  }

  private static final class Page implements Serializable {
    final Component root = new Component(null);

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
    }
  }

  /** Builds one of the values that a benchmark uses in turn. */
  Object build(int turn) {
    Login login =
        new Login(
            "alice",
            new ArrayList<>(List.of("user", "buyer")),
            new HashMap<>(Map.of("theme", "dark")),
            new Timestamp(0));
    Page page = new Page();
    return switch (this) {
      case SMALL -> login;
      case WIDE -> {
        for (int row = 0; row < 50; row++) {
          page.root.add(1).add(10);
        }
        yield page;
      }
      case DEEP -> {
        Component innermost = page.root;
        for (int level = 0; level < 110; level++) {
          innermost = innermost.add(5);
        }
        yield page;
      }
      case LATE -> new ArrayList<>(List.of(new SampleCart(1200), login));
      case MOVING -> {
        List<Object> list = new ArrayList<>(List.of(new SampleCart(1200), "note"));
        list.add(1 + turn, login);
        yield list;
      }
    };
  }
}
