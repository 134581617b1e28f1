package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.state.SessionState;
import dev.baton.replication.internal.protocol.ApplicationReplicator;
import dev.baton.replication.internal.simulation.random.RandomRun;
import dev.baton.replication.internal.stream.ChangeReceiver;
import dev.baton.replication.internal.stream.Leases;
import java.nio.file.Path;

/**
 * One deliberate bug: a line of the product, its broken replacement, and the method that must then
 * fail. {@link SabotageTest} runs them, and {@link SabotageSourceTest} keeps them applicable.
 */
enum Sabotage {
  LAST_ARRIVAL_WINS(SessionState.class, "theirs.stamp()) < 0", "theirs.stamp()) != 0"),
  LEASE_TOO_LONG(Leases.class, "- DRIFT_MARGIN_MILLIS", "+ 5000"),
  TOMBSTONE_LOSES(
      SessionState.class,
      "return isTombstone() ? this : other;",
      "return latestTime() > other.latestTime() ? this : other;"),
  TOMBSTONE_NOT_RETAINED(
      ApplicationReplicator.class,
      "lostPeers.mustRetain(state)",
      "false",
      PartitionScenarioTest.class,
      "aLogoutHoldsThoughTheOtherSideKeptTheSessionBusyForLong"),
  REJECTED_PATCH_ACKNOWLEDGED(
      ChangeReceiver.class, "rejectPatch();", "toAcknowledge = change.sequence(); rejectPatch();"),
  CHANGES_AFTER_REJECTION_ACKNOWLEDGED(
      ChangeReceiver.class,
      "awaitingResend = true;",
      "",
      PatchScenarioTest.class,
      "nothingFromARejectedPatchOnIsConfirmedUntilItHasBeenResent"),
  LEASE_AFTER_REJECTION_ACCEPTED(
      Leases.class,
      " && !changes.isAwaitingResend()",
      "",
      PatchScenarioTest.class,
      "aPeerThatHasRejectedAConfirmedChangeAcceptsNoLease");

  final Class<?> target;
  final String line;
  final String replacement;
  final Class<?> detectorClass;
  final String detectorMethod;

  /** A bug that random runs must find. */
  Sabotage(Class<?> target, String line, String replacement) {
    this(target, line, replacement, RandomRun.class, "run");
  }

  Sabotage(
      Class<?> target,
      String line,
      String replacement,
      Class<?> detectorClass,
      String detectorMethod) {
    this.target = target;
    this.line = line;
    this.replacement = replacement;
    this.detectorClass = detectorClass;
    this.detectorMethod = detectorMethod;
  }

  /** The target's source file. Its module's folder has the name of its third package segment. */
  Path source() {
    String module = target.getName().split("\\.", -1)[2];
    return Path.of("..", module, "src/main/java", target.getName().replace('.', '/') + ".java");
  }
}
