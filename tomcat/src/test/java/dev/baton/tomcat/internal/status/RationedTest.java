package dev.baton.tomcat.internal.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.baton.core.internal.time.Ticker;
import dev.baton.tomcat.internal.status.Rationed.Reading;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RationedTest implements Ticker {
  private final AtomicLong now = new AtomicLong();
  private final AtomicInteger walks = new AtomicInteger();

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
  void theRestFollowsTheCostWithinLimits(long costMillis, long restMillis) {
    Rationed<Integer> rationed =
        new Rationed<>(
            () -> {
              now.addAndGet(costMillis);
              return walks.incrementAndGet();
            },
            this);
    await().until(rationed::get, new Reading<>(1, 0)::equals);

    now.addAndGet(restMillis - 1);
    assertThat(rationed.get()).isEqualTo(new Reading<>(1, restMillis - 1));

    now.incrementAndGet();
    await().until(rationed::get, new Reading<>(2, 0)::equals);
  }

  @Test
  void aLongWalkHoldsUpNobodyAndIsNotStartedTwice() {
    CompletableFuture<String> end = new CompletableFuture<>();
    Rationed<String> rationed =
        new Rationed<>(
            () -> {
              walks.incrementAndGet();
              return end.join();
            },
            this);

    for (int i = 0; i < 100; i++) {
      assertThat(rationed.get()).isNull();
      now.addAndGet(60_000);
    }
    end.complete("counted");

    await().until(rationed::get, new Reading<>("counted", 0)::equals);
    assertThat(walks).hasValue(1);
  }
}
