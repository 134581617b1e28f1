package dev.baton.replication.internal.simulation.sabotage;

import static dev.baton.replication.internal.simulation.checker.Invariant.CONFIRMED_IS_REPLICATED;
import static dev.baton.replication.internal.simulation.checker.Invariant.DELAYS_ARE_BOUNDED;
import static dev.baton.replication.internal.simulation.checker.Invariant.ENDED_STAYS_ENDED;
import static dev.baton.replication.internal.simulation.checker.Invariant.NO_LOST_UPDATE;
import static dev.baton.replication.internal.simulation.checker.Invariant.ONE_ID_REMAINS;
import static dev.baton.replication.internal.simulation.checker.Invariant.ONE_OWNER;
import static dev.baton.replication.internal.simulation.checker.Invariant.READS_SEE_CONFIRMED_WRITES;
import static dev.baton.replication.internal.simulation.checker.Invariant.READS_SEE_ONLY_WHAT_WAS_WRITTEN;
import static dev.baton.replication.internal.simulation.checker.Invariant.UNCONFIRMED_WRITES_LOSE;
import static dev.baton.replication.internal.simulation.checker.Invariant.WRITES_FOLLOW_ID_CHANGES;
import static dev.baton.replication.internal.simulation.sabotage.Detector.randomRuns;
import static dev.baton.replication.internal.simulation.sabotage.Detector.scenario;

import java.nio.file.Path;

/**
 * One deliberate bug: a line of the product, its broken replacement, and what must then fail.
 * {@link SabotageTest} runs them, and {@link SabotageSourceTest} keeps them applicable.
 */
enum Sabotage {
  // Merges, leases, tombstones and patches.
  LAST_ARRIVAL_WINS(
      "core/state/SessionState",
      "theirs.stamp()) < 0",
      "theirs.stamp()) != 0",
      randomRuns(READS_SEE_CONFIRMED_WRITES)),
  LEASE_TOO_LONG(
      "replication/stream/Leases",
      "- DRIFT_MARGIN_MILLIS",
      "+ 5000",
      randomRuns(READS_SEE_CONFIRMED_WRITES)),
  TOMBSTONE_LOSES(
      "core/state/SessionState",
      "return isTombstone() ? this : other;",
      "return latestTime() > other.latestTime() ? this : other;",
      randomRuns(ENDED_STAYS_ENDED)),
  TOMBSTONE_NOT_RETAINED(
      "replication/protocol/ApplicationReplicator",
      "lostPeers.mustRetain(state)",
      "false",
      scenario(
          "Partition#aLogoutHoldsThoughTheOtherSideKeptTheSessionBusyForLong", ENDED_STAYS_ENDED)),
  REJECTED_PATCH_ACKNOWLEDGED(
      "replication/stream/ChangeReceiver",
      "rejectPatch();",
      "toAcknowledge = change.sequence(); rejectPatch();",
      randomRuns(CONFIRMED_IS_REPLICATED)),
  CHANGES_AFTER_REJECTION_ACKNOWLEDGED(
      "replication/stream/ChangeReceiver",
      "awaitingResend = true;",
      "",
      scenario(
          "Patch#nothingFromARejectedPatchOnIsConfirmedUntilItHasBeenResent",
          CONFIRMED_IS_REPLICATED)),
  LEASE_AFTER_REJECTION_ACCEPTED(
      "replication/stream/Leases",
      " && !changes.isAwaitingResend()",
      "",
      scenario(
          "Patch#aPeerThatHasRejectedAConfirmedChangeAcceptsNoLease",
          "in sync without the change")),

  // Handovers.
  HANDOVER_IGNORES_RUNNING_REQUESTS(
      "core/ownership/Handover", "!ownership.hasClaims()", "true", randomRuns(ONE_OWNER)),
  HANDOVER_WAITS_FOR_LONG_REQUESTS(
      "core/ownership/Handover",
      "hasClaims() || now >= deadlineMillis",
      "hasClaims()",
      scenario(
          "Ownership#aLongRequestDelaysAnotherNodeOnceAndByAtMostTheWaitLimit",
          DELAYS_ARE_BOUNDED)),
  HANDOVER_PRECEDES_CONFIRMATION(
      "core/ownership/Handover",
      " && ownership.unconfirmedWrite() == null",
      "",
      scenario(
          "Ownership#theSessionDoesNotMoveWhileAWriteOfItsOwnerIsUnconfirmed", "the handover")),
  HANDOVER_LEAVES_KEPT_VALUES(
      "core/ownership/Handover",
      "!ownership.keptValues.hasKeptValues()",
      "true",
      scenario(
          "Ownership#aChangeFromOutsideRequestsLeavesBeforeItsNodeHandsTheSessionOver",
          "same object")),
  HANDOVER_BEATS_TAKEOVER(
      "core/ownership/Owners",
      "environment.justAbove(old.stamp())",
      "environment.nextStamp()",
      scenario(
          "Takeover#aHandoverByAnOwnerThatWakesLosesToTheTakeoverThatItHasMissed",
          "still the owner")),
  OWNER_ADMITS_REQUESTS_DURING_A_HANDOVER(
      "core/ownership/Ownership",
      "contention == null && stampLimit()",
      "stampLimit()",
      scenario("Ownership#aNodeWithOneClientIsNotStarvedByTwoBusyNodes", ONE_OWNER)),
  LATEST_REQUEST_SERVED_FIRST(
      "core/ownership/Contention",
      "comparingLong(OwnershipRequest::sinceTime)",
      "comparingLong(each -> -each.sinceTime())",
      scenario(
          "Ownership#nodesGetTheSessionInTheOrderInWhichTheyBeganToWait", "the first to wait")),
  HANDOVER_DIRTIES_THE_RECORD(
      "core/persistence/WriteBehind",
      "replica.state().differsOnlyInOwner(before)",
      "false",
      scenario("OwnershipSetup#aHandoverCausesNoStoreWrite", "expected")),
  OLD_NODES_IGNORED(
      "replication/sync/SyncState",
      "peer.wireVersion() >= WireFormat.OWNERSHIP_VERSION",
      "true",
      scenario(
          "OwnershipSetup#ownershipIsOffWhileAnOldNodeIsThereAndTurnsOnWhenItHasGone",
          "less than",
          true)),

  // Takeovers and fencing.
  MINORITY_TAKES_OVER(
      "core/ownership/Contention",
      "!mayHandOver && replicator.hasEnoughCopies()",
      "!mayHandOver",
      scenario(
          "Takeover#withMinCopiesTheMinorityNeitherWritesNorTakesOverWhetherOrNotItWasTheOwner",
          "expected: 0L",
          1)),
  OWNER_IGNORES_ITS_LEASE(
      "core/ownership/Ownership",
      "coordinator.environment.clock().now() < leaseEnd && !replica.isStale()",
      "leaseEnd != NOT_WRITABLE",
      scenario(
          "Takeover#aFrozenOwnerThatWakesTakesTheSessionBackToWriteAFieldThatNobodyElseHasChanged",
          "expected: CONFIRMED")),
  LATE_DELTA_NOT_FENCED(
      "core/ownership/Owners",
      "termOf(owner) > delta.term()",
      "false",
      scenario("Takeover#aFreezeAtAnyPointBetweenTheCheckAndTheWriteLosesNothing", NO_LOST_UPDATE)),
  STAMP_NOT_LIMITED(
      "core/replica/NodeEnvironment",
      "present.time() <= limit",
      "true",
      scenario(
          "Takeover#aJumpOfTheClusterClockBetweenTheCheckAndTheWriteDoesNotLetTheWriteWin",
          UNCONFIRMED_WRITES_LOSE)),
  FETCH_LEAVES_CLOCKS_BEHIND(
      "replication/fetch/Fetcher",
      "time = new Frame.ClusterTime(clock.clusterClock().next())",
      "time = new Frame.ClusterTime(1)",
      scenario(
          "Takeover#aWriteThatNeverLeftLosesThoughItFollowedAFetchAndAJumpOfTheClock",
          UNCONFIRMED_WRITES_LOSE)),

  // Conflicts.
  OUTDATED_READ_ACCEPTED(
      "core/ownership/ReadSet",
      "lastWriteElsewhere(current, self) != lastWriteElsewhere(register, self)",
      "false",
      scenario("Ownership#aSetThatWasComputedFromAnOutdatedReadIsRefused", NO_LOST_UPDATE)),
  OUTDATED_INSTANCE_ACCEPTED(
      "core/attribute/DirtyCheck",
      "boolean conflictsWith(@Nullable Register current) {",
      "boolean conflictsWith(@Nullable Register current) { if (true) return false;",
      randomRuns(CONFIRMED_IS_REPLICATED)),
  ANY_THREAD_RENEWS_A_READ(
      "core/attribute/ConflictDetector",
      " && possible.reads.get(field) == null",
      "",
      scenario(
          "Ownership#anotherThreadsReadDoesNotMakeAParkedRequestsOutdatedReadCurrent",
          NO_LOST_UPDATE)),
  REFUSED_SET_KEPT(
      "core/attribute/ChangeSet",
      "refusedSet || ",
      "",
      scenario(
          "Ownership#aRefusedSetDoesNotComeBackWhenTheValueThatItReadDoes",
          READS_SEE_ONLY_WHAT_WAS_WRITTEN)),
  SET_FORGETS_ITS_READ(
      "core/attribute/AttributeWriter",
      "cached.conditional |= read != null;",
      "",
      randomRuns(NO_LOST_UPDATE)),

  // Sick peers, stops and blocked threads.
  SICK_PEER_NOT_DEMOTED(
      "replication/sync/Demotions",
      "peer.reliability().isUnreliable() && atFault && !needed",
      "false",
      scenario("SickPeer#afterTwoSecondsNobodyWaitsForAPeerThatKeepsReconnecting", "less than")),
  BLAMELESS_PEER_DEMOTED(
      "replication/sync/Demotions",
      " && atFault && !needed",
      "",
      scenario(
          "SickPeer#nodesThatStallInTurnsOnAnOverloadedMachineDoNotDemoteEachOther",
          "keeps pausing")),
  DEMOTED_PEER_GETS_LEASES(
      "replication/stream/Leases",
      "peer.isDemoted() ? 0 : ",
      "",
      scenario(
          "SickPeer#afterTwoSecondsNobodyWaitsForAThrashingPeerWhichStillAnswersCorrectly",
          "less than",
          3)),
  PEER_TAKEN_BACK_EARLY(
      "replication/peer/Reliability",
      "< RECOVERY_MILLIS",
      "< 1000",
      scenario("SickPeer#aDemotedPeerIsTakenBackOnlyOnceItHasStayedWell", "to be false")),
  ONE_FAULT_DEMOTES(
      "replication/peer/Reliability",
      "now - previousFaultMillis < WINDOW_MILLIS",
      "true",
      scenario("SickPeer#aPeerThatStallsTwiceIsNotDemoted", "to be true", 400L)),
  DEMOTED_HOLDER_IGNORED(
      "replication/sync/SyncState",
      "!progress(peer).hasBeenRepaired() &&",
      "false &&",
      scenario(
          "SickPeer#aJoinerDoesNotDenyTheSessionsOfAThrashingPeerThatHoldsTheOnlyCopies",
          "to raise a throwable")),
  NEIGHBOR_TAKEN_FOR_A_JOINER(
      "replication/peer/Peer",
      "joining && listedMillis == NEVER",
      "joining",
      randomRuns(READS_SEE_CONFIRMED_WRITES)),
  STOP_RELIES_ON_A_SILENT_PEER(
      "replication/repair/Handovers",
      "!safe || isResponsive(peer)",
      "isResponsive(peer)",
      scenario("Handover#twoNodesThatStopTogetherDoNotRelyOnEachOther", "expected: 3000")),
  LISTENER_BLOCKS_REPAIR(
      "replication/repair/RepairRound",
      "listenersBlocked = true;",
      "",
      scenario(
          "BlockedThread#aBlockedListenerDelaysOnlyItsOwnApplicationsRepairAndOnlyForAWhile",
          "to be true")),
  HUNG_DISK_BLOCKS_FETCHES(
      "core/session/PeerReads",
      "FETCH(700,",
      "FETCH(70_000,",
      scenario(
          "BlockedThread#aHungDiskWithAnOlderVersionDelaysFetchesOnceAndByLessThanASecond",
          "overloaded")),

  // Id changes.
  LOGOUT_SPARES_OTHER_IDS(
      "core/update/IdChangeResolver",
      "if (logout != null) {",
      "if (false) {",
      scenario("IdChange#aLogoutOnOneSideEndsTheNewIdOnTheOther", "not expected")),
  RIVAL_IDS_SURVIVE(
      "core/update/IdChangeResolver",
      "BY_AGE.compare(member, latest) < 0",
      "false",
      randomRuns(ONE_ID_REMAINS)),
  WRITES_STAY_WITH_THE_OLD_ID(
      "core/update/Merger",
      "Lineage.livesOnAfter(lost, after)",
      "false",
      randomRuns(WRITES_FOLLOW_ID_CHANGES)),
  LOGOUT_OF_A_NEW_ID_NOT_RETAINED(
      "core/update/TombstoneCollector",
      "state.withGeneration(Lineage.createdTime(state))",
      "state",
      scenario("IdChange#aLogoutUnderAnIdThatThePeerNeverSawIsKeptForIt", "Expecting empty")),
  SECOND_CREATION_DROPS_THE_FIRST(
      "core/state/Lineage",
      "floor != 0 && earlier.generation() > floor",
      "false",
      scenario("IdChange#anIdThatBothSidesCreateKeepsTheWritesOfBoth", "could not find"));

  final String line;
  final String replacement;
  final Detector detector;

  private final String module;

  /** The class's path below its module's package {@code internal}. */
  private final String file;

  Sabotage(String target, String line, String replacement, Detector detector) {
    this.module = target.substring(0, target.indexOf('/'));
    this.file = target.substring(module.length() + 1);
    this.line = line;
    this.replacement = replacement;
    this.detector = detector;
  }

  Path source() {
    return Path.of("..", module, "src/main/java/dev/baton", module, "internal", file + ".java");
  }
}
