package dev.baton.example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.FreePorts;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CountedVisitsTest {
  @Test
  void theCountOutlivesItsTomcat(@TempDir Path base) throws Exception {
    assertThat(CountedVisits.run(base, FreePorts.cluster())).containsExactly("1", "2", "3");
  }
}
