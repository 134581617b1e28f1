package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.simulation.checker.Invariant;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Shows that the simulation finds bugs: each test breaks one line of the product. */
@Tag("slow")
class SabotageTest {
  private static final int SEEDS = 300;

  @TempDir Path directory;

  @Test
  void aMergeInWhichTheLastArrivalWinsLosesWrites() throws Exception {
    assertRandomRunsViolate(Sabotage.LAST_ARRIVAL_WINS, Invariant.READS_SEE_CONFIRMED_WRITES);
  }

  @Test
  void aLeaseThatIsTrustedForTooLongServesStaleReplicas() throws Exception {
    assertRandomRunsViolate(Sabotage.LEASE_TOO_LONG, Invariant.READS_SEE_CONFIRMED_WRITES);
  }

  @Test
  void aTombstoneThatLosesToALaterWriteUndoesLogouts() throws Exception {
    assertRandomRunsViolate(Sabotage.TOMBSTONE_LOSES, Invariant.ENDED_STAYS_ENDED);
  }

  @Test
  void aTombstoneThatIsNotRetainedForALostPeerUndoesLogouts() throws Exception {
    assertThat(Mutant.of(Sabotage.TOMBSTONE_NOT_RETAINED, directory).failure())
        .hasMessageStartingWith(Invariant.ENDED_STAYS_ENDED.name());
  }

  @Test
  void aRejectedPatchThatIsAcknowledgedIsConfirmedWithoutACopy() throws Exception {
    assertRandomRunsViolate(
        Sabotage.REJECTED_PATCH_ACKNOWLEDGED, Invariant.CONFIRMED_IS_REPLICATED);
  }

  @Test
  void anAcknowledgementOfWhatFollowsARejectedPatchCoversThePatchToo() throws Exception {
    assertThat(Mutant.of(Sabotage.CHANGES_AFTER_REJECTION_ACKNOWLEDGED, directory).failure())
        .hasMessageStartingWith(Invariant.CONFIRMED_IS_REPLICATED.name());
  }

  @Test
  void aLeaseThatIsAcceptedAfterARejectedPatchCoversAStaleReplica() throws Exception {
    assertThat(Mutant.of(Sabotage.LEASE_AFTER_REJECTION_ACCEPTED, directory).failure())
        .hasMessageContaining("in sync without the change");
  }

  /** Runs seeds until one violates the expected invariant. */
  private void assertRandomRunsViolate(Sabotage sabotage, Invariant expected) throws Exception {
    Mutant mutant = Mutant.of(sabotage, directory);
    Set<String> violated = new HashSet<>();
    for (long seed = 1; seed <= SEEDS && !violated.contains(expected.name()); seed++) {
      if (mutant.failure(seed) instanceof AssertionError failure) {
        violated.add(failure.getMessage().split(":")[0]);
      }
    }
    assertThat(violated).contains(expected.name());
  }
}
