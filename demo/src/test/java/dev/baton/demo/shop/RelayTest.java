package dev.baton.demo.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RelayTest {
  @Test
  void parallelAdditionsAreAllKeptUntilTheListIsFull() {
    Relay relay = new Relay();

    long accepted =
        IntStream.range(0, 2 * Relay.MAX_ADDITIONS).parallel().filter(i -> relay.add("a")).count();

    assertThat(accepted).isEqualTo(Relay.MAX_ADDITIONS);
    assertThat(relay.additions()).hasSize(Relay.MAX_ADDITIONS);
  }
}
