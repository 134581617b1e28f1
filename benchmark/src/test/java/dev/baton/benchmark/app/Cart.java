package dev.baton.benchmark.app;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** A shopping cart of plain, mutable objects. */
final class Cart implements Serializable {
  private static final long serialVersionUID = 1;

  private static final class Item implements Serializable {
    private static final long serialVersionUID = 1;

    final String sku;
    final String name;
    final long cents;
    int quantity = 1;

    Item(int article) {
      sku = "SKU-" + article;
      name = "Article " + article + " of the catalogue";
      cents = 99 + article % 10_000;
    }

    Item(Item old) {
      sku = old.sku;
      name = old.name;
      cents = old.cents;
      quantity = old.quantity + 1;
    }
  }

  private final List<Item> items = new ArrayList<>();

  Cart(int size, RandomGenerator random) {
    random.ints(size, 100_000, 1_000_000).forEach(article -> items.add(new Item(article)));
  }

  /** Adds one to the quantity of some item, and returns that. */
  int addOne(RandomGenerator random) {
    return ++items.get(random.nextInt(items.size())).quantity;
  }

  /** Does the same with a new item in the old one's place. */
  int replaceOne(RandomGenerator random) {
    int place = random.nextInt(items.size());
    Item item = new Item(items.get(place));
    items.set(place, item);
    return item.quantity;
  }

  /** How often a quantity has been raised. */
  int added() {
    return items.stream().mapToInt(item -> item.quantity - 1).sum();
  }

  long cents() {
    long total = 0;
    for (Item item : items) {
      total += item.cents * item.quantity;
    }
    return total;
  }
}
