package dev.baton.runtime.internal.node;

import static dev.baton.runtime.internal.node.OwnershipState.OFF;
import static dev.baton.runtime.internal.node.OwnershipState.ON;
import static dev.baton.runtime.internal.node.OwnershipState.SUSPENDED;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class OwnershipLogTest {
  private static List<String> linesFor(OwnershipState... states) {
    List<String> lines = new ArrayList<>();
    Logger logger = Logger.getLogger(OwnershipLog.class.getName());
    logger.setFilter(line -> !lines.add(line.getLevel() + " " + line.getMessage()));
    try {
      Iterator<OwnershipState> next = List.of(states).iterator();
      OwnershipLog log = new OwnershipLog("shop", next::next);
      while (next.hasNext()) {
        log.run();
      }
    } finally {
      logger.setFilter(null);
    }
    return lines;
  }

  @Test
  void aSuspensionAndItsEndAreEachLoggedOnce() {
    assertThat(linesFor(ON, SUSPENDED, SUSPENDED, ON, ON))
        .satisfiesExactly(
            line -> assertThat(line).startsWith("INFO shop: session ownership is suspended"),
            line -> assertThat(line).startsWith("INFO shop: session ownership is on"));
  }

  @Test
  void aStateThatTheSettingsAskForIsNotLogged() {
    assertThat(linesFor(ON, ON)).isEmpty();
    assertThat(linesFor(OFF, OFF)).isEmpty();
  }
}
