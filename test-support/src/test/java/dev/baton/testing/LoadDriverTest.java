package dev.baton.testing;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class LoadDriverTest {
  @Test
  void aClientsFailureFailsEveryWait() {
    try (LoadDriver load = new LoadDriver()) {
      load.add(
          Duration.ZERO,
          () -> {
            throw new AssertionError("a lost write");
          });

      assertThatThrownBy(() -> load.awaitConfirmed(1)).hasStackTraceContaining("a lost write");
      assertThatThrownBy(() -> load.runFor(Duration.ZERO)).hasStackTraceContaining("a lost write");
      assertThatThrownBy(load::stop).hasStackTraceContaining("a lost write");
    }
  }
}
