package dev.baton.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;

@DisabledOnOs(OS.WINDOWS)
class ChildProcessTest {
  private static final String FAILS = "printf o%st u; printf e%sr r >&2; exit 3";

  @Test
  void aFailedCommandIsReportedWithItsOutput() {
    assertThatThrownBy(ChildProcess.command("sh", "-c", FAILS)::run).hasMessageContaining("outerr");
    assertThat(ChildProcess.command("sh", "-c", FAILS).separateErrors().attempt())
        .isEqualTo(new ChildProcess.Result(3, "out", "err"));
  }

  @Test
  void outputCanStillBeReadAfterAKill() throws IOException {
    try (ChildProcess cat = ChildProcess.command("cat").start()) {
      cat.type("one\ntwo");
      assertThat(cat.reader().readLine()).isEqualTo("one");
      cat.kill();
      assertThat(cat.reader().lines()).containsExactly("two");
    }
  }
}
