package dev.baton.core.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Requests on two nodes link, change and replace attributes. A plain map is the oracle. */
class RandomReferencesTest {
  private static final List<String> NAMES = List.of("a", "b", "c", "d", "e");

  private enum Action {
    CREATE,
    REMOVE,
    ALIAS,
    LINK,
    UNLINK,
    COUNT,
    COUNT_INNER
  }

  private record Step(Action action, String name, String other) {
    void apply(Function<String, Object> get, BiConsumer<String, Object> set) {
      switch (action) {
        case CREATE -> set.accept(name, new Holder(get.apply(other)));
        case REMOVE -> set.accept(name, null);
        case ALIAS -> set.accept(name, get.apply(other));
        default -> change((Holder) get.apply(name), get);
      }
    }

    private void change(Holder value, Function<String, Object> get) {
      if (value == null) {
        return;
      }
      switch (action) {
        case LINK -> value.held = get.apply(other);
        case UNLINK -> value.held = null;
        case COUNT -> value.count++;
        default -> (value.held == null ? value : value.inner()).count++;
      }
    }

    /** An object that two others share is copied once it is no longer an attribute. */
    boolean leavesSharedObject(Map<String, Object> model) {
      Object old = model.get(name);
      return old != null
          && action.compareTo(Action.ALIAS) <= 0
          && (action == Action.CREATE && model.get(other) == old
              || reachable(model::get, NAMES).stream().filter(h -> h.held == old).count() > 1);
    }
  }

  @Test
  void everyNodeSeesTheObjectGraphOfOneServer() {
    for (int seed = 0; seed < Integer.getInteger("references.runs", 150); seed++) {
      run(seed);
    }
  }

  private static void run(int seed) {
    Random random = new Random(seed);
    PairedNode first = PairedNode.pair(true);
    String id = first.create("start", 1);
    Map<String, Object> model = new HashMap<>();
    List<String> history = new ArrayList<>();
    for (int request = 0; request < 40; request++) {
      PairedNode node = random.nextBoolean() ? first : first.other;
      history.add(node == first ? "on A" : "on B");
      node.request(
          id,
          session -> {
            for (int steps = random.nextInt(3); steps > 0; steps--) {
              Action action = Action.values()[random.nextInt(Action.values().length)];
              Step step = new Step(action, pick(random), pick(random));
              if (!step.leavesSharedObject(model)) {
                history.add(step.action + " " + step.name + " " + step.other);
                step.apply(model::get, model::put);
                step.apply(session::getAttribute, session::setAttribute);
              }
            }
            List<String> names = random.nextInt(8) == 0 ? NAMES : List.of(pick(random));
            if (random.nextBoolean()) {
              history.add("read " + names);
              assertThat(describe(session::getAttribute, names))
                  .as("seed %s: %s", seed, history)
                  .isEqualTo(describe(model::get, names));
            }
          });
    }
  }

  private static String pick(Random random) {
    return NAMES.get(random.nextInt(NAMES.size()));
  }

  private static List<Holder> reachable(Function<String, Object> get, List<String> names) {
    List<Holder> found = new ArrayList<>();
    for (String name : names) {
      for (Holder h = (Holder) get.apply(name); h != null && !found.contains(h); h = h.inner()) {
        found.add(h);
      }
    }
    return found;
  }

  private static List<String> describe(Function<String, Object> get, List<String> names) {
    List<Holder> found = reachable(get, names);
    List<String> lines = new ArrayList<>();
    names.forEach(name -> lines.add(name + "=" + found.indexOf(get.apply(name))));
    found.forEach(h -> lines.add(h.count + ">" + found.indexOf(h.held)));
    return lines;
  }
}
