package dev.baton.replication.internal.wire;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.membership.internal.Member;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that one node says to another on their data connection. Both ends may send every frame. An
 * application is named by the 64-bit hash of its name.
 */
@SuppressWarnings("ArrayRecordComponent")
public sealed interface Frame {

  /** A node's three clocks at one moment. */
  record Clocks(long monotonicMillis, long wallMillis, long clusterMicros) {}

  /** The first frame in each direction. */
  record Hello(
      Member sender, Clocks clocks, long uptimeMillis, List<Long> apps, List<Member> linked)
      implements Frame {}

  /** Asks for a lease. The token comes back unchanged. */
  record Ping(Clocks clocks, long token) implements Frame {}

  /** For so long after that ping, the sender confirms no write that the receiver lacks. */
  record Pong(long pingMillis, long token, long leaseMillis) implements Frame {}

  /** The applications that the sender now serves. */
  record Apps(List<Long> apps) implements Frame {}

  /** The nodes that the sender now has a connection to. */
  record Linked(List<Member> members) implements Frame {}

  /**
   * A node that has gone missing.
   *
   * @param sinceTime the cluster time from which it may lack writes
   * @param linkedTime the cluster time until which it may have learnt of new sessions
   * @param ageMillis how long ago it was last heard of
   */
  record Absentee(Member member, long sinceTime, long linkedTime, long ageMillis) {}

  /** The missing nodes for which the sender keeps ended sessions. It follows the greeting. */
  record Absent(List<Absentee> absentees) implements Frame {}

  /** The sender is stopping, and serves no more requests. */
  record Goodbye() implements Frame {}

  /** One message of the live stream. Sequence numbers rise, with gaps. */
  record Change(long sequence, long app, ClusterMessage message) implements Frame {}

  /** A {@link Change} in short, which only a node that holds the previous values can take. */
  record Patched(long sequence, long app, PatchedDelta delta) implements Frame {}

  /** The sender could not apply a patch, and ignores all changes until {@link Rewound}. */
  record Refused() implements Frame {}

  /** Answers {@link Refused}: the unacknowledged changes follow once more, with whole values. */
  record Rewound() implements Frame {}

  /** All changes up to this one have been merged. */
  record Ack(long sequence) implements Frame {}

  /** Asks for sessions, giving the fingerprint of the sender's copy of each. */
  record Fetch(long request, long app, List<String> ids, long[] fingerprints) implements Frame {}

  /** Answers a {@link Fetch}. It is not complete if the sender's store has failed to give some. */
  record Fetched(long request, boolean complete, List<Snapshot> sessions) implements Frame {}

  /** Starts a round of repair. */
  record AskDigests(long round, long app) implements Frame {}

  /** One digest for each bucket, or none if the sender does not serve the application. */
  record Digests(long round, long[] digests) implements Frame {}

  /** One bucket of a {@link Pull}, with the sender's fingerprints; null if the digests agreed. */
  record Want(int bucket, long @Nullable [] fingerprints) {}

  /** Asks for what the sender lacks in some buckets, and for the accesses of the recent past. */
  record Pull(long round, long app, long accessedWithinMillis, List<Want> wants) implements Frame {}

  /**
   * A part of the answer to a {@link Pull}. Each further part is asked for. See {@link Fetched}.
   */
  record Chunk(long round, boolean last, boolean complete, List<Snapshot> sessions)
      implements Frame {}

  /** Asks for the next {@link Chunk}. */
  record More(long round) implements Frame {}

  /**
   * Asks for a fresh round of repair, because the sender is about to close the application. With
   * token 0 it is because the sender may have gained sessions, from a store or from a third node
   * that has closed it.
   */
  record Handover(long app, long token) implements Frame {}

  /** The sender has finished a round that began after the {@link Handover} with this token. */
  record Repaired(long app, long token) implements Frame {}
}
