package dev.baton.demo.shop;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A shopper's cart. It is put into the session once, and changed in place from then on. */
final class Cart implements Serializable {
  static final int MAX_QUANTITY = 99;
  private static final long serialVersionUID = 1;

  /** A product in the cart, and the node that last changed its quantity. */
  record Line(Product product, int quantity, String node) implements Serializable {
    int cents() {
      return product.cents * quantity;
    }
  }

  // Copied on each change, because a container may serialize the cart without taking its lock.
  private volatile Map<Product, Line> lines = new LinkedHashMap<>();

  /** Changes a quantity, which stays between none and {@link #MAX_QUANTITY}. */
  synchronized void change(Product product, int by, String node) {
    Map<Product, Line> next = new LinkedHashMap<>(lines);
    Line old = next.get(product);
    int quantity = Math.min(MAX_QUANTITY, (old == null ? 0 : old.quantity()) + by);
    if (quantity > 0) {
      next.put(product, new Line(product, quantity, node));
    } else {
      next.remove(product);
    }
    lines = next;
  }

  List<Line> lines() {
    return new ArrayList<>(lines.values());
  }
}
