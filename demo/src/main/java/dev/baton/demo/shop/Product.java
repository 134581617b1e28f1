package dev.baton.demo.shop;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

enum Product {
  MUG("Mug", 1200),
  NOTEBOOK("Notebook", 850),
  PENCIL("Pencil", 175),
  LAMP("Lamp", 3900),
  PLANT("Plant", 1450),
  CLOCK("Clock", 2200);

  final String title;
  final int cents;

  Product(String title, int cents) {
    this.title = title;
    this.cents = cents;
  }

  /** The name in forms and in pictures.svg. */
  String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  static Optional<Product> withId(@Nullable String id) {
    return Arrays.stream(values()).filter(product -> product.id().equals(id)).findAny();
  }
}
