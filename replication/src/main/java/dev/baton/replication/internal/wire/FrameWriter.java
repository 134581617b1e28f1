package dev.baton.replication.internal.wire;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import dev.baton.membership.internal.Member;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Encodes a frame. The bytes do not depend on the receiver, so all peers can share them. */
public final class FrameWriter {
  private static final int USUAL_BYTES = 192;

  private final ByteWriter out;

  private FrameWriter(Frame frame) {
    long bytes = USUAL_BYTES;
    if (frame instanceof Frame.Chunk chunk) {
      for (Snapshot session : chunk.sessions()) {
        bytes += session.size();
      }
    }
    out = new ByteWriter((int) Math.min(bytes, WireFormat.MAX_FRAME_BYTES));
  }

  public static byte[] write(Frame frame) {
    FrameWriter writer = new FrameWriter(frame);
    writer.frame(frame);
    return writer.out.toArray();
  }

  private void frame(Frame frame) {
    if (frame instanceof Frame.Change change) {
      change(change);
    } else if (frame instanceof Frame.PatchedChange patched) {
      patched(patched);
    } else if (frame instanceof Frame.Ack ack) {
      out.octet(WireFormat.ACK).unsigned(ack.sequence());
    } else if (frame instanceof Frame.PatchRejected) {
      out.octet(WireFormat.PATCH_REJECTED);
    } else if (frame instanceof Frame.Resending) {
      out.octet(WireFormat.RESENDING);
    } else if (frame instanceof Frame.Hello hello) {
      out.octet(WireFormat.HELLO)
          .fixed(WireFormat.MAGIC)
          .octet(WireFormat.OLDEST_VERSION)
          .octet(hello.newestVersion());
      member(hello.sender());
      clocks(hello.clocks());
      out.unsigned(hello.uptimeMillis());
      out.list(hello.applicationIds(), out::fixed).list(hello.neighbors(), this::member);
    } else if (frame instanceof Frame.Ping ping) {
      out.octet(WireFormat.PING).signed(ping.token());
      clocks(ping.clocks());
    } else if (frame instanceof Frame.Pong pong) {
      out.octet(WireFormat.PONG).signed(pong.pingMillis()).signed(pong.token());
      out.unsigned(pong.leaseMillis());
    } else if (frame instanceof Frame.Applications applications) {
      out.octet(WireFormat.APPLICATIONS).list(applications.ids(), out::fixed);
    } else if (frame instanceof Frame.Neighbors neighbors) {
      out.octet(WireFormat.NEIGHBORS).list(neighbors.members(), this::member);
    } else if (frame instanceof Frame.LostPeerList lost) {
      out.octet(WireFormat.LOST_PEER_LIST).list(lost.peers(), this::lostPeer);
    } else if (frame instanceof Frame.Goodbye) {
      out.octet(WireFormat.GOODBYE);
    } else if (frame instanceof Frame.FetchRequest fetch) {
      out.octet(WireFormat.FETCH_REQUEST).unsigned(fetch.requestId()).fixed(fetch.applicationId());
      out.list(fetch.ids(), out::id).longs(fetch.fingerprints());
    } else if (frame instanceof Frame.FetchResponse response) {
      out.octet(WireFormat.FETCH_RESPONSE)
          .unsigned(response.requestId())
          .octet(response.complete() ? 1 : 0);
      out.list(response.sessions(), this::snapshot);
    } else if (frame instanceof Frame.DigestRequest request) {
      out.octet(WireFormat.DIGEST_REQUEST)
          .unsigned(request.roundId())
          .fixed(request.applicationId());
    } else if (frame instanceof Frame.DigestResponse digests) {
      out.octet(WireFormat.DIGEST_RESPONSE).unsigned(digests.roundId()).longs(digests.digests());
    } else if (frame instanceof Frame.RepairRequest request) {
      out.octet(WireFormat.REPAIR_REQUEST)
          .unsigned(request.roundId())
          .fixed(request.applicationId());
      out.unsigned(request.accessedWithinMillis()).list(request.buckets(), this::bucket);
    } else if (frame instanceof Frame.Chunk chunk) {
      out.octet(WireFormat.CHUNK).unsigned(chunk.roundId()).octet(chunk.last() ? 1 : 0);
      out.octet(chunk.complete() ? 1 : 0).list(chunk.sessions(), this::snapshot);
    } else if (frame instanceof Frame.NextChunk next) {
      out.octet(WireFormat.NEXT_CHUNK).unsigned(next.roundId());
    } else if (frame instanceof Frame.Handover handover) {
      out.octet(WireFormat.HANDOVER).fixed(handover.applicationId()).unsigned(handover.token());
    } else if (frame instanceof Frame.RepairFinished finished) {
      out.octet(WireFormat.REPAIR_FINISHED)
          .fixed(finished.applicationId())
          .unsigned(finished.token());
    } else {
      versionTwoFrame(frame);
    }
  }

  private void versionTwoFrame(Frame frame) {
    if (frame instanceof Frame.OwnershipWanted wanted) {
      OwnershipRequest request = wanted.request();
      out.octet(WireFormat.OWNERSHIP_REQUEST).fixed(wanted.applicationId()).id(request.id());
      out.signed(request.term()).fixed(request.requester()).signed(request.sinceTime());
    } else if (frame instanceof Frame.Fenced fenced) {
      out.octet(WireFormat.FENCED).unsigned(fenced.sequence());
    } else if (frame instanceof Frame.ClusterTime time) {
      out.octet(WireFormat.CLUSTER_TIME).signed(time.micros());
    } else {
      throw new IllegalArgumentException(frame.getClass() + " has no writer");
    }
  }

  private void term(long term, Snapshot change) {
    if (term != ClusterMessage.Delta.NO_TERM) {
      out.octet(WireFormat.TERM).signed(term - change.state().generation());
    }
  }

  private void change(Frame.Change change) {
    ClusterMessage message = change.message();
    if (message instanceof ClusterMessage.Delta delta) {
      term(delta.term(), delta.change());
      changeHeader(WireFormat.DELTA, change).fixed(delta.digest());
      snapshot(delta.change());
    } else if (message instanceof ClusterMessage.Renamed renamed) {
      changeHeader(WireFormat.RENAMED, change);
      snapshot(renamed.tombstone());
      snapshot(renamed.session());
    } else if (message instanceof ClusterMessage.Accessed accessed) {
      changeHeader(WireFormat.ACCESSED, change).list(accessed.sessions(), this::snapshot);
    } else {
      changeHeader(WireFormat.EXPIRED, change)
          .list(((ClusterMessage.Expired) message).ids(), out::id);
    }
  }

  private void patched(Frame.PatchedChange patched) {
    PatchedDelta delta = patched.delta();
    term(delta.term(), delta.outline());
    out.octet(WireFormat.PATCHED_CHANGE)
        .unsigned(patched.sequence())
        .fixed(patched.applicationId())
        .fixed(delta.digest());
    snapshot(delta.outline());
    out.list(delta.patches(), patch -> patch(patch, delta.outline().state()));
  }

  /** Twice the register's index, plus one if another node wrote the base; the base; the edits. */
  private void patch(Patch patch, SessionState outline) {
    Stamp stamp = Objects.requireNonNull(outline.get(patch.field())).stamp();
    boolean otherNode = patch.base().node() != stamp.node();
    out.unsigned(2L * outline.indexOf(patch.field()) + (otherNode ? 1 : 0));
    out.signed(stamp.time() - patch.base().time());
    if (otherNode) {
      out.fixed(patch.base().node());
    }
    out.bytes(patch.edits());
  }

  private ByteWriter changeHeader(int type, Frame.Change change) {
    return out.octet(type).unsigned(change.sequence()).fixed(change.applicationId());
  }

  private void bucket(Frame.Bucket bucket) {
    long[] fingerprints = bucket.fingerprints();
    out.unsigned(bucket.index()).octet(fingerprints == null ? 0 : 1);
    if (fingerprints != null) {
      out.longs(fingerprints);
    }
  }

  private void member(Member member) {
    out.fixed(member.id()).bytes(member.dataAddress().getAddress().getAddress());
    out.unsigned(member.dataAddress().getPort());
  }

  private void lostPeer(Frame.LostPeer lost) {
    member(lost.member());
    out.signed(lost.behindSinceTime()).signed(lost.connectedUntilTime()).unsigned(lost.ageMillis());
  }

  private void clocks(Frame.Clocks clocks) {
    out.signed(clocks.monotonicMillis()).signed(clocks.wallMillis()).signed(clocks.clusterMicros());
  }

  private void snapshot(Snapshot snapshot) {
    SessionState state = snapshot.state();
    List<Register> registers = state.registers();
    out.id(snapshot.id()).signed(snapshot.accessedMillis()).unsigned(registers.size());
    if (!registers.isEmpty()) {
      out.signed(state.generation());
    }
    Stamp previous = null;
    for (Register register : registers) {
      register(register, previous, state.generation());
      previous = register.stamp();
    }
  }

  @SuppressWarnings("EnumOrdinal")
  private void register(Register register, @Nullable Stamp previous, long generation) {
    Stamp stamp = register.stamp();
    byte[] value = register.value();
    int flags = register.field().kind().ordinal();
    flags |= stamp.equals(previous) ? WireFormat.SAME_STAMP : 0;
    flags |= value == null ? WireFormat.REMOVED : 0;
    flags |= register.seenTime() != 0 ? WireFormat.HAS_SEEN_TIME : 0;
    flags |= register.bindingListener() ? WireFormat.LISTENS : 0;
    flags |= register.cause().ordinal() << WireFormat.CAUSE_SHIFT;
    out.octet(flags).text(register.field().name());
    if (!stamp.equals(previous)) {
      out.signed(stamp.time() - generation).fixed(stamp.node());
    }
    if (register.seenTime() != 0) {
      out.signed(stamp.time() - register.seenTime());
    }
    if (value != null) {
      out.bytes(value);
    }
  }
}
