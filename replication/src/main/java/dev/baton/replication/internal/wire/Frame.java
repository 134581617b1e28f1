package dev.baton.replication.internal.wire;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.membership.internal.Member;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Everything that one node sends to another on their data connection. Both ends may send every
 * frame. An application's id is the 64-bit hash of its name.
 *
 * <p>A new frame needs a record here, a type number in {@link WireFormat}, a case in {@link
 * FrameWriter} and in {@link FrameReader}, and an entry in {@code FrameDispatcher}. Tests check all
 * of these. A node closes the connection on an unknown type, so a new frame also needs a new wire
 * version.
 */
@SuppressWarnings("ArrayRecordComponent")
public sealed interface Frame {

  /** A node's three clocks at one moment. */
  record Clocks(long monotonicMillis, long wallMillis, long clusterMicros) {}

  /** The first frame in each direction. Both ends then speak the lower of their newest versions. */
  record Hello(
      int newestVersion,
      Member sender,
      Clocks clocks,
      long uptimeMillis,
      List<Long> applicationIds,
      List<Member> neighbors)
      implements Frame {}

  /** Asks for a read lease. The token is the sender's running time, and comes back unchanged. */
  record Ping(Clocks clocks, long token) implements Frame {}

  /** For this long after that ping, the sender confirms no write that the receiver lacks. */
  record Pong(long pingMillis, long token, long leaseMillis) implements Frame {}

  /** The applications that the sender now serves. */
  record Applications(List<Long> ids) implements Frame {}

  /** The nodes that the sender now has a connection to. */
  record Neighbors(List<Member> members) implements Frame {}

  /**
   * A node that has left or fallen behind without a handover.
   *
   * @param behindSinceTime the cluster time from which it may lack writes
   * @param connectedUntilTime the cluster time until which it may have learned of new sessions
   * @param ageMillis how long ago it was last known to be running and behind
   */
  record LostPeer(Member member, long behindSinceTime, long connectedUntilTime, long ageMillis) {}

  /** The nodes for which the sender retains ended sessions. It follows the {@link Hello}. */
  record LostPeerList(List<LostPeer> peers) implements Frame {}

  /** The sender is stopping, and serves no more requests. */
  record Goodbye() implements Frame {}

  /** One of the sender's own changes. Sequence numbers rise, with gaps. */
  record Change(long sequence, long applicationId, ClusterMessage message) implements Frame {}

  /** A shorter form of a {@link Change}, for a node that holds the previous values. */
  record PatchedChange(long sequence, long applicationId, PatchedDelta delta) implements Frame {}

  /** The sender could not apply a patch, and ignores all changes until {@link Resending}. */
  record PatchRejected() implements Frame {}

  /** Answers {@link PatchRejected}: the unacknowledged changes follow again, with whole values. */
  record Resending() implements Frame {}

  /** All changes up to this one have been merged. */
  record Ack(long sequence) implements Frame {}

  /** The change with this number has been merged, but its term had ended. It precedes the Ack. */
  record Fenced(long sequence) implements Frame {}

  /** Asks the receiver to hand a session over. The answer is a delta that names the new owner. */
  record OwnershipWanted(long applicationId, OwnershipRequest request) implements Frame {}

  /** Precedes fetches, so that whatever the receiver writes after its answer has a later stamp. */
  record ClusterTime(long micros) implements Frame {}

  /** Asks for sessions, giving the fingerprint of the sender's replica of each. */
  record FetchRequest(long requestId, long applicationId, List<String> ids, long[] fingerprints)
      implements Frame {}

  /** The sessions that differ. It is not complete if the sender could not read its store. */
  record FetchResponse(long requestId, boolean complete, List<Snapshot> sessions)
      implements Frame {}

  /** Starts a repair round. */
  record DigestRequest(long roundId, long applicationId) implements Frame {}

  /** One digest for each bucket, or none if the sender does not serve the application. */
  record DigestResponse(long roundId, long[] digests) implements Frame {}

  /** One requested bucket, with the sender's fingerprints, or null if the digests were equal. */
  record Bucket(int index, long @Nullable [] fingerprints) {}

  /** Asks for what the sender lacks in some buckets, and for recent access times. */
  record RepairRequest(
      long roundId, long applicationId, long accessedWithinMillis, List<Bucket> buckets)
      implements Frame {}

  /** A part of the answer to a {@link RepairRequest}. It is complete like a fetch's response. */
  record Chunk(long roundId, boolean last, boolean complete, List<Snapshot> sessions)
      implements Frame {}

  /** Asks for the next {@link Chunk}. */
  record NextChunk(long roundId) implements Frame {}

  /**
   * Asks the receiver to repair from the sender, which is about to close the application. With
   * token 0, the reason is instead that the sender may have gained sessions, from its store or from
   * a third node that has closed the application.
   */
  record Handover(long applicationId, long token) implements Frame {}

  /** The sender has finished a round that began after the {@link Handover} with this token. */
  record RepairFinished(long applicationId, long token) implements Frame {}
}
