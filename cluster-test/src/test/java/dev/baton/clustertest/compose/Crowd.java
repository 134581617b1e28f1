package dev.baton.clustertest.compose;

import static dev.baton.clustertest.harness.Disk.unchecked;
import static dev.baton.clustertest.harness.Waits.eventually;

import dev.baton.clustertest.harness.Waits;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Shoppers on every node who log in and fill carts, and check their cart before each item. */
final class Crowd implements AutoCloseable {
  private static final int SHOPPERS_PER_NODE = 4;
  private static final Duration PAUSE = Duration.ofMillis(50);

  private final URI shop;
  private final Collection<Shopper> everyone;
  private final AtomicInteger confirmed = new AtomicInteger();
  private final AtomicInteger unconfirmed = new AtomicInteger();
  private final CountDownLatch stop = new CountDownLatch(1);
  private final List<CompletableFuture<?>> threads = new ArrayList<>();

  /** Starts to shop, and adds each shopper who has logged in to {@code everyone}. */
  Crowd(URI shop, Collection<Shopper> everyone) {
    this.shop = shop;
    this.everyone = everyone;
    for (String node : Stack.NODES) {
      for (int i = 0; i < SHOPPERS_PER_NODE; i++) {
        threads.add(Waits.meanwhile(() -> fillCarts(node)));
      }
    }
  }

  private Void fillCarts(String node) {
    while (goesOn()) {
      Shopper shopper = new Shopper(shop).prefer(node);
      if (shopper.logIn()) {
        everyone.add(shopper);
        while (!shopper.isDone() && goesOn()) {
          if (shopper.look()) {
            (shopper.add() ? confirmed : unconfirmed).incrementAndGet();
          }
        }
      }
    }
    return null;
  }

  private boolean goesOn() {
    return !unchecked(() -> stop.await(PAUSE.toMillis(), TimeUnit.MILLISECONDS));
  }

  /** Waits until this many more items have been confirmed. */
  void awaitItems(int count) {
    int goal = confirmed.get() + count;
    eventually()
        .alias(count + " more items")
        .failFast(() -> threads.forEach(thread -> thread.getNow(null)))
        .until(confirmed::get, done -> done >= goal);
  }

  /** Waits for the last replies, and fails if a shopper has had a wrong one. */
  @Override
  public void close() {
    stop.countDown();
    CompletableFuture.allOf(threads.toArray(CompletableFuture<?>[]::new)).join();
    System.out.printf("%s items were confirmed, and %s were not%n", confirmed, unconfirmed);
  }
}
