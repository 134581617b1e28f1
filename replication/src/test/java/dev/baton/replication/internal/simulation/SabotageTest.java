package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Shows that the checker bites: each test breaks one line of the product, and must be caught. */
@Tag("slow")
class SabotageTest {
  private static final String STATE = "dev.baton.core.internal.state.SessionState";
  private static final String CONNECTION = "dev.baton.replication.internal.protocol.Connection";
  private static final String CHANNEL =
      "dev.baton.replication.internal.protocol.ApplicationReplicator";
  private static final int SEEDS = 300;

  @TempDir Path directory;

  @Test
  void aMergeInWhichTheLastArrivalWinsLosesWrites() throws Exception {
    Mutant mutant =
        Mutant.of(directory, "core", STATE, "theirs.stamp()) < 0", "theirs.stamp()) != 0");

    assertThat(violations(mutant, Rule.READS_SEE_CONFIRMED_WRITES))
        .contains(Rule.READS_SEE_CONFIRMED_WRITES.name());
  }

  @Test
  void aLeaseThatIsTrustedForTooLongServesStaleCopies() throws Exception {
    Mutant mutant =
        Mutant.of(directory, "replication", CONNECTION, "- Timing.LEASE_MARGIN", "+ 5000");

    assertThat(violations(mutant, Rule.READS_SEE_CONFIRMED_WRITES))
        .contains(Rule.READS_SEE_CONFIRMED_WRITES.name());
  }

  @Test
  void aTombstoneThatLosesToALaterWriteUndoesLogouts() throws Exception {
    String rule = "return isTombstone() ? this : other;";
    String broken = "return latestTime() > other.latestTime() ? this : other;";
    Mutant mutant = Mutant.of(directory, "core", STATE, rule, broken);

    assertThat(violations(mutant, Rule.ENDED_STAYS_ENDED)).contains(Rule.ENDED_STAYS_ENDED.name());
  }

  @Test
  void aTombstoneThatIsNotKeptForAnAbsentNodeUndoesLogouts() throws Exception {
    Mutant mutant =
        Mutant.of(directory, "replication", CHANNEL, "cluster.absences.isOwed(state)", "false");
    String scenario = "aLogoutHoldsThoughTheOtherSideKeptTheSessionBusyForLong";

    assertThat(mutant.failureOf(PartitionScenarioTest.class, scenario))
        .hasMessageStartingWith(Rule.ENDED_STAYS_ENDED.name());
  }

  @Test
  void aRefusedPatchThatIsAcknowledgedIsConfirmedWithoutACopy() throws Exception {
    String broken = "toAcknowledge = patched.sequence(); refuse();";
    Mutant mutant = Mutant.of(directory, "replication", CONNECTION, "refuse();", broken);

    assertThat(violations(mutant, Rule.CONFIRMED_IS_REPLICATED))
        .contains(Rule.CONFIRMED_IS_REPLICATED.name());
  }

  @Test
  void anAcknowledgementOfWhatFollowsARefusedPatchCoversThePatchToo() throws Exception {
    Mutant mutant = Mutant.of(directory, "replication", CONNECTION, "refusing = true;", "");
    String scenario = "nothingFromARefusedPatchOnIsConfirmedUntilThePeerHasItWhole";

    assertThat(mutant.failureOf(PatchScenarioTest.class, scenario))
        .hasMessageStartingWith(Rule.CONFIRMED_IS_REPLICATED.name());
  }

  @Test
  void aLeaseThatIsTakenBehindARefusedPatchVouchesForAStaleCopy() throws Exception {
    Mutant mutant = Mutant.of(directory, "replication", CONNECTION, " && !refusing", "");
    String scenario = "aPeerThatHasRefusedAConfirmedChangeTakesNoLease";

    assertThat(mutant.failureOf(PatchScenarioTest.class, scenario))
        .hasMessageContaining("in step without the change");
  }

  /** Runs seeds until one breaks the expected rule, and names all rules that were broken. */
  private static Set<String> violations(Mutant mutant, Rule expected) throws Exception {
    Set<String> broken = new HashSet<>();
    for (long seed = 1; seed <= SEEDS && !broken.contains(expected.name()); seed++) {
      if (mutant.failureOf(RandomRun.class, "run", seed) instanceof AssertionError failure) {
        broken.add(failure.getMessage().split(":")[0]);
      }
    }
    return broken;
  }
}
