package dev.baton.clustertest.boundary;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The script of one request in {@link StressIT}. It takes locks only in the given order, counting
 * those that reading and changing a list take, so that no set of these deadlocks in Tomcat.
 */
final class RandomScript {
  /** Lists that are never replaced, so that they must end with every item that was added. */
  private static final List<String> PERMANENT = List.of("log", "cart");

  static final List<String> LISTS = List.of("log", "cart", "first", "second");

  private static final List<String> STRINGS = List.of("name", "colour");
  private static final List<String> KINDS = List.of("list", "vector", "hooked", "activated");
  private static final List<Integer> FILLS = List.of(100, 9_000, 20_000, 300_000);

  private final Random random;
  private final List<String> lockOrder;
  private final String name;
  private final List<String> permanentItems = new ArrayList<>();
  private final String text;
  private int items;
  private boolean closes;
  private boolean fails;

  /** The name makes the items of this script differ from those of all others. */
  RandomScript(Random random, List<String> lockOrder, String name) {
    this.random = random;
    this.lockOrder = lockOrder;
    this.name = name;
    this.text = "open; " + steps(0) + "; " + ending();
  }

  String text() {
    return text;
  }

  /** What the script adds to the lists that are never replaced. */
  List<String> permanentItems() {
    return permanentItems;
  }

  /** Whether it completes its reply early, so that later changes may follow the last byte. */
  boolean closes() {
    return closes;
  }

  /** Whether it ends with an exception. */
  boolean fails() {
    return fails;
  }

  private String ending() {
    int choice = random.nextInt(8);
    fails = choice == 0 || choice == 1;
    if (closes) {
      return fails ? "throw" : "";
    }
    return switch (choice) {
      case 0 -> "throw";
      case 1 -> "dispatch { " + steps(0) + "; throw }";
      case 2 -> "dispatch { " + steps(0) + " }";
      case 3, 4 -> "async { " + steps(0) + " }";
      default -> "";
    };
  }

  /** Returns steps that take only the locks from this place in the order on. */
  private String steps(int firstFree) {
    List<String> steps = new ArrayList<>();
    for (int left = 1 + random.nextInt(firstFree == 0 ? 5 : 3); left > 0; left--) {
      steps.add(step(firstFree));
    }
    return String.join("; ", steps);
  }

  private String step(int firstFree) {
    // The lock that was taken last may be taken again.
    List<String> usable =
        lockOrder.stream().skip(Math.max(0, firstFree - 1)).filter(LISTS::contains).toList();
    int choice = random.nextInt(20);
    if (choice < 4 && firstFree < lockOrder.size()) {
      int place = firstFree + random.nextInt(lockOrder.size() - firstFree);
      return "lock " + lockOrder.get(place) + " { " + steps(place + 1) + " }";
    } else if (choice < 10 && !usable.isEmpty()) {
      return add(pick(usable));
    } else if (choice < 15) {
      return write();
    } else if (choice < 19 && !closes) {
      return output();
    }
    return "work " + pick(List.of(1, 5, 30));
  }

  private String add(String list) {
    String item = newItem();
    if (PERMANENT.contains(list)) {
      permanentItems.add(item);
    }
    return "add " + list + " " + item;
  }

  private String newItem() {
    return name + "-" + items++;
  }

  private String write() {
    String replaceable = pick(LISTS.subList(PERMANENT.size(), LISTS.size()));
    return switch (random.nextInt(8)) {
      case 0, 1 -> "put " + replaceable + " " + pick(KINDS);
      case 2 -> "remove " + replaceable;
      case 3 -> "remove " + pick(STRINGS);
      case 4, 5 -> "setAgain " + pick(LISTS);
      default -> "set " + pick(STRINGS) + " " + newItem();
    };
  }

  private String output() {
    int choice = random.nextInt(7);
    closes = choice == 0;
    return closes ? "close" : choice < 4 ? "flush" : "fill " + pick(FILLS);
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
