package dev.baton.replication.internal.wire;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import dev.baton.membership.internal.Member;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decodes and validates one connection's frames. Not thread-safe. */
public final class FrameReader {
  private static final List<Field.Kind> KINDS = List.of(Field.Kind.values());
  private static final List<Register.Cause> CAUSES = List.of(Register.Cause.values());

  /** The year 4253. A later cluster time would be passed on, and could make clocks overflow. */
  private static final long MAX_CLUSTER_TIME = 1L << 56;

  private static final int MAX_LEASE_MILLIS = 60_000;

  /** Recent fields, so that all replicas share one copy of each common name. */
  private final Field[] fields = new Field[256];

  private ByteReader in = new ByteReader(ByteBuffer.allocate(0));
  private long offsetMillis;
  private int registersLeft;

  /** The frame's term minus its session's generation, if it has a term. */
  private @Nullable Long termOffset;

  /**
   * Reads one whole frame.
   *
   * @param offsetMillis what to add to the sender's monotonic clock to get this node's
   */
  public Frame read(ByteBuffer bytes, long offsetMillis) throws WireException {
    this.in = new ByteReader(bytes);
    this.offsetMillis = offsetMillis;
    this.registersLeft = WireFormat.MAX_ITEMS * 2;
    Frame frame = frame(typeAfterTerm());
    // A later release may append to its Hello. All other frames follow the agreed version.
    if (!(frame instanceof Frame.Hello)) {
      in.expectEnd();
    }
    return frame;
  }

  private int typeAfterTerm() throws WireException {
    int type = in.octet();
    termOffset = type == WireFormat.TERM ? in.signed() : null;
    if (termOffset != null) {
      type = in.octet();
      if (type != WireFormat.DELTA && type != WireFormat.PATCHED_CHANGE) {
        throw new WireException("a term is not followed by a delta");
      }
    }
    return type;
  }

  private long termOf(Snapshot change) throws WireException {
    return termOffset == null
        ? ClusterMessage.Delta.NO_TERM
        : clusterTime(change.state().generation() + termOffset);
  }

  private Frame frame(int type) throws WireException {
    return switch (type) {
      case WireFormat.DELTA, WireFormat.RENAMED, WireFormat.ACCESSED, WireFormat.EXPIRED ->
          new Frame.Change(in.unsigned(), in.fixed(), message(type));
      case WireFormat.PATCHED_CHANGE ->
          new Frame.PatchedChange(in.unsigned(), in.fixed(), patchedDelta());
      case WireFormat.PATCH_REJECTED -> new Frame.PatchRejected();
      case WireFormat.RESENDING -> new Frame.Resending();
      case WireFormat.ACK -> new Frame.Ack(in.unsigned());
      case WireFormat.HELLO -> hello();
      case WireFormat.PING -> {
        long token = in.signed();
        yield new Frame.Ping(clocks(), token);
      }
      case WireFormat.PONG ->
          new Frame.Pong(in.signed(), in.signed(), in.upTo(MAX_LEASE_MILLIS, "a lease"));
      case WireFormat.APPLICATIONS -> new Frame.Applications(in.list(in::fixed));
      case WireFormat.NEIGHBORS -> new Frame.Neighbors(in.list(this::member));
      case WireFormat.LOST_PEER_LIST -> new Frame.LostPeerList(in.list(this::lostPeer));
      case WireFormat.GOODBYE -> new Frame.Goodbye();
      case WireFormat.FETCH_REQUEST -> fetch();
      case WireFormat.FETCH_RESPONSE ->
          new Frame.FetchResponse(in.unsigned(), in.octet() != 0, in.list(this::snapshot));
      case WireFormat.DIGEST_REQUEST -> new Frame.DigestRequest(in.unsigned(), in.fixed());
      case WireFormat.DIGEST_RESPONSE -> digests();
      case WireFormat.REPAIR_REQUEST ->
          new Frame.RepairRequest(in.unsigned(), in.fixed(), in.unsigned(), in.list(this::bucket));
      case WireFormat.CHUNK ->
          new Frame.Chunk(in.unsigned(), in.octet() != 0, in.octet() != 0, in.list(this::snapshot));
      case WireFormat.NEXT_CHUNK -> new Frame.NextChunk(in.unsigned());
      case WireFormat.HANDOVER -> new Frame.Handover(in.fixed(), in.unsigned());
      case WireFormat.REPAIR_FINISHED -> new Frame.RepairFinished(in.fixed(), in.unsigned());
      case WireFormat.OWNERSHIP_REQUEST ->
          new Frame.OwnershipWanted(
              in.fixed(), new OwnershipRequest(id(), in.signed(), in.fixed(), in.signed()));
      case WireFormat.FENCED -> new Frame.Fenced(in.unsigned());
      case WireFormat.CLUSTER_TIME -> new Frame.ClusterTime(clusterTime(in.signed()));
      default -> throw new WireException("frame type " + type + " is unknown");
    };
  }

  private ClusterMessage message(int type) throws WireException {
    return switch (type) {
      case WireFormat.DELTA -> {
        long digest = in.fixed();
        Snapshot change = snapshot();
        yield new ClusterMessage.Delta(change, digest, List.of(), termOf(change));
      }
      case WireFormat.RENAMED -> renamed();
      case WireFormat.ACCESSED -> new ClusterMessage.Accessed(in.list(this::snapshot));
      default -> new ClusterMessage.Expired(in.list(this::id));
    };
  }

  private PatchedDelta patchedDelta() throws WireException {
    long digest = in.fixed();
    Snapshot outline = snapshot();
    List<Register> registers = outline.state().registers();
    BitSet patched = new BitSet();
    return new PatchedDelta(
        outline, digest, in.list(() -> patch(registers, patched)), termOf(outline));
  }

  private Patch patch(List<Register> registers, BitSet patched) throws WireException {
    int slot = in.upTo(2 * registers.size() - 1, "a patch's register");
    Register register = registers.get(slot / 2);
    if (patched.get(slot / 2) || register.value() == null || register.value().length > 0) {
      throw new WireException("a patch refers to a register that already has a value or a patch");
    }
    patched.set(slot / 2);
    long time = register.stamp().time() - in.signed();
    long node = slot % 2 == 0 ? register.stamp().node() : in.fixed();
    return new Patch(register.field(), new Stamp(time, node), in.bytes());
  }

  private ClusterMessage renamed() throws WireException {
    Snapshot tombstone = snapshot();
    Snapshot session = snapshot();
    if (!tombstone.state().isTombstone() || !session.state().isComplete()) {
      throw new WireException("an id change lacks its tombstone or its session");
    }
    return new ClusterMessage.Renamed(tombstone, session);
  }

  private Frame hello() throws WireException {
    if (in.fixed() != WireFormat.MAGIC) {
      throw new WireException("it does not speak Baton's data protocol; check dataPort");
    }
    int oldest = in.octet();
    int newest = in.octet();
    if (oldest > WireFormat.NEWEST_VERSION || newest < WireFormat.OLDEST_VERSION) {
      throw new WireException(
          "it speaks wire versions %d to %d, and this node %d to %d. Upgrade one release at a time"
              .formatted(oldest, newest, WireFormat.OLDEST_VERSION, WireFormat.NEWEST_VERSION));
    }
    return new Frame.Hello(
        newest, member(), clocks(), in.unsigned(), in.list(in::fixed), in.list(this::member));
  }

  private Frame fetch() throws WireException {
    Frame.FetchRequest fetch =
        new Frame.FetchRequest(in.unsigned(), in.fixed(), in.list(this::id), in.longs());
    if (fetch.ids().size() != fetch.fingerprints().length) {
      throw new WireException("a fetch has different numbers of ids and fingerprints");
    }
    return fetch;
  }

  private Frame digests() throws WireException {
    Frame.DigestResponse digests = new Frame.DigestResponse(in.unsigned(), in.longs());
    int count = digests.digests().length;
    if (count != 0 && count != DigestIndex.BUCKETS) {
      throw new WireException("there are " + count + " digests, not " + DigestIndex.BUCKETS);
    }
    return digests;
  }

  private Frame.Bucket bucket() throws WireException {
    int bucket = in.upTo(DigestIndex.BUCKETS - 1, "a bucket's number");
    return new Frame.Bucket(bucket, in.octet() == 0 ? null : in.longs());
  }

  private Member member() throws WireException {
    long id = in.fixed();
    try {
      InetAddress address = InetAddress.getByAddress(in.bytes());
      return new Member(id, new InetSocketAddress(address, in.upTo(0xFFFF, "a port")));
    } catch (UnknownHostException e) {
      throw new WireException("an address is neither IPv4 nor IPv6");
    }
  }

  private Frame.LostPeer lostPeer() throws WireException {
    return new Frame.LostPeer(
        member(), in.signed(), clusterTime(in.signed()), in.upTo(Integer.MAX_VALUE, "an age"));
  }

  private Frame.Clocks clocks() throws WireException {
    return new Frame.Clocks(in.signed(), in.signed(), clusterTime(in.signed()));
  }

  private static long clusterTime(long time) throws WireException {
    if (time < 0 || time > MAX_CLUSTER_TIME) {
      throw new WireException("a cluster time is out of range");
    }
    return time;
  }

  private String id() throws WireException {
    String id = in.id();
    if (!SessionIds.isWellFormed(id)) {
      throw new WireException("a session id is malformed");
    }
    return id;
  }

  private Snapshot snapshot() throws WireException {
    String id = id();
    long accessedMillis = in.signed() + offsetMillis;
    int count = in.upTo(registersLeft, "the number of registers");
    registersLeft -= count;
    try {
      return new Snapshot(id, count == 0 ? SessionState.NONE : state(count), accessedMillis);
    } catch (IllegalArgumentException e) {
      throw new WireException(String.valueOf(e.getMessage()));
    }
  }

  private SessionState state(int count) throws WireException {
    long generation = clusterTime(in.signed());
    List<Register> registers = new ArrayList<>();
    Stamp stamp = null;
    for (int i = 0; i < count; i++) {
      int flags = in.octet();
      if ((flags >> WireFormat.CAUSE_SHIFT) >= CAUSES.size()
          || (flags & WireFormat.KIND_MASK) >= KINDS.size()) {
        throw new WireException("a register has unknown flags");
      }
      Field field = intern(new Field(KINDS.get(flags & WireFormat.KIND_MASK), in.text()));
      if ((flags & WireFormat.SAME_STAMP) == 0) {
        stamp = new Stamp(clusterTime(generation + in.signed()), in.fixed());
      } else if (stamp == null) {
        throw new WireException("a register has no stamp");
      }
      long seenTime = (flags & WireFormat.HAS_SEEN_TIME) == 0 ? 0 : stamp.time() - in.signed();
      byte[] value = (flags & WireFormat.REMOVED) == 0 ? in.bytes() : null;
      Register.Cause cause = CAUSES.get(flags >> WireFormat.CAUSE_SHIFT);
      boolean listens = (flags & WireFormat.LISTENS) != 0;
      registers.add(new Register(field, stamp, seenTime, value, cause, listens));
    }
    return SessionState.of(generation, registers);
  }

  private Field intern(Field field) {
    int index = field.name().hashCode() & (fields.length - 1);
    if (!field.equals(fields[index])) {
      fields[index] = field;
    }
    return fields[index];
  }
}
