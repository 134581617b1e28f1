package dev.baton.example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.FreePorts;
import org.junit.jupiter.api.Test;

class SharedCartTest {
  @Test
  void theCartOutlivesItsNode() throws Exception {
    assertThat(SharedCart.run(FreePorts.cluster())).containsExactly("tea");
  }
}
