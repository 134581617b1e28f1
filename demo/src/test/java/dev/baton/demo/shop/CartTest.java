package dev.baton.demo.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CartTest {
  private final Cart cart = new Cart();

  @Test
  void quantityStaysBetweenNoneAndTheLimit() {
    cart.change(Product.LAMP, -1, "a");
    cart.change(Product.PENCIL, 1, "a");
    cart.change(Product.PENCIL, -1, "a");
    cart.change(Product.MUG, Cart.MAX_QUANTITY, "a");
    cart.change(Product.MUG, 1, "b");

    assertThat(cart.lines()).containsExactly(new Cart.Line(Product.MUG, Cart.MAX_QUANTITY, "b"));
  }

  @Test
  void noParallelChangeIsLost() {
    cart.change(Product.MUG, 5, "a");

    IntStream.range(0, 20_000)
        .parallel()
        .forEach(
            i -> {
              cart.change(Product.MUG, 1, "a");
              cart.change(Product.MUG, -1, "a");
            });

    assertThat(cart.lines()).containsExactly(new Cart.Line(Product.MUG, 5, "a"));
  }
}
