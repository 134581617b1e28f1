package dev.baton.clustertest.compose;

import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.LoadDriver;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicInteger;

/** Shoppers on every node who log in and fill carts, and check their cart before each item. */
final class ShopperLoad implements AutoCloseable {
  private static final int SHOPPERS_PER_NODE = 4;
  private static final Duration PAUSE = Duration.ofMillis(50);

  private final LoadDriver driver = new LoadDriver();
  private final HttpEndpoint shop;
  private final Collection<Shopper> everyone;
  private final AtomicInteger unconfirmed = new AtomicInteger();

  /** Starts to shop, and adds each shopper who has logged in to {@code everyone}. */
  ShopperLoad(HttpEndpoint shop, Collection<Shopper> everyone) {
    this.shop = shop;
    this.everyone = everyone;
    for (String node : ComposeStack.NODES) {
      for (int i = 0; i < SHOPPERS_PER_NODE; i++) {
        driver.add(PAUSE, new CartFiller(node));
      }
    }
  }

  /** Fills one shopper's cart, and then logs in as the next. */
  private final class CartFiller implements LoadDriver.Client {
    private final String node;
    private Shopper shopper;

    CartFiller(String node) {
      this.node = node;
    }

    @Override
    public boolean step() {
      if (shopper == null || shopper.isDone()) {
        Shopper next = new Shopper(shop).prefer(node);
        if (next.logIn()) {
          everyone.add(next);
          shopper = next;
        }
      } else if (shopper.loadPage()) {
        if (shopper.add()) {
          return true;
        }
        unconfirmed.incrementAndGet();
      }
      return false;
    }
  }

  /** Waits until this many more items have been confirmed. */
  void awaitItems(int count) {
    driver.awaitConfirmed(count);
  }

  /** Waits for the last responses, and fails if a shopper has had a wrong one. */
  @Override
  public void close() {
    driver.stop();
    System.out.printf(
        "%s items were confirmed, and %s were not%n", driver.confirmed(), unconfirmed);
  }
}
