package dev.baton.runtime.internal.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.core.internal.time.Ticker;
import dev.baton.runtime.internal.status.ThrottledSupplier.Reading;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ThrottledSupplierTest implements Ticker {
  private final AtomicLong now = new AtomicLong();
  private final AtomicInteger computations = new AtomicInteger();

  @Override
  public long micros() {
    return now.get() * 1000;
  }

  @Override
  public long wallMillis() {
    return now.get();
  }

  @ParameterizedTest
  @CsvSource({"1,5000", "800,80000", "3600000,600000"})
  void thePauseIsProportionalToTheCostWithinLimits(long costMillis, long pauseMillis) {
    ThrottledSupplier<Integer> supplier =
        new ThrottledSupplier<>(
            () -> {
              now.addAndGet(costMillis);
              return computations.incrementAndGet();
            },
            this);
    await().until(supplier::get, new Reading<>(1, 0)::equals);

    now.addAndGet(pauseMillis - 1);
    assertThat(supplier.get()).isEqualTo(new Reading<>(1, pauseMillis - 1));

    now.incrementAndGet();
    await().until(supplier::get, new Reading<>(2, 0)::equals);
  }

  @Test
  void aSlowComputationBlocksNoCallerAndIsNotStartedTwice() {
    CompletableFuture<String> end = new CompletableFuture<>();
    ThrottledSupplier<String> supplier =
        new ThrottledSupplier<>(
            () -> {
              computations.incrementAndGet();
              return end.join();
            },
            this);

    for (int i = 0; i < 100; i++) {
      assertThat(supplier.get()).isNull();
      now.addAndGet(60_000);
    }
    end.complete("counted");

    await().until(supplier::get, new Reading<>("counted", 0)::equals);
    assertThat(computations).hasValue(1);
  }
}
