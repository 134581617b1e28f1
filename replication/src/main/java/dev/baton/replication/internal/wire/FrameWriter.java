package dev.baton.replication.internal.wire;

import dev.baton.core.internal.state.ClusterMessage;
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

/** Turns a frame into bytes. They do not depend on the receiver, so one encoding serves all. */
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
    out = new ByteWriter((int) Math.min(bytes, Wire.MAX_FRAME_BYTES));
  }

  public static byte[] write(Frame frame) {
    FrameWriter writer = new FrameWriter(frame);
    if (frame instanceof Frame.Change change) {
      writer.change(change);
    } else if (frame instanceof Frame.Patched patched) {
      writer.patched(patched);
    } else if (!writer.connectionFrame(frame)) {
      writer.repairFrame(frame);
    }
    return writer.out.toArray();
  }

  private void change(Frame.Change change) {
    ClusterMessage message = change.message();
    if (message instanceof ClusterMessage.Delta delta) {
      head(Wire.DELTA, change).fixed(delta.digest());
      snapshot(delta.change());
    } else if (message instanceof ClusterMessage.Renamed renamed) {
      head(Wire.RENAMED, change);
      snapshot(renamed.tombstone());
      snapshot(renamed.session());
    } else if (message instanceof ClusterMessage.Accessed accessed) {
      head(Wire.ACCESSED, change).list(accessed.sessions(), this::snapshot);
    } else {
      head(Wire.EXPIRED, change).list(((ClusterMessage.Expired) message).ids(), out::id);
    }
  }

  private void patched(Frame.Patched patched) {
    PatchedDelta delta = patched.delta();
    out.octet(Wire.PATCHED).unsigned(patched.sequence()).fixed(patched.app()).fixed(delta.digest());
    snapshot(delta.outline());
    out.list(delta.patches(), patch -> patch(patch, delta.outline().state()));
  }

  /**
   * The register's place, doubled, plus one if another node wrote the base; the base; the edits.
   */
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

  private ByteWriter head(int type, Frame.Change change) {
    return out.octet(type).unsigned(change.sequence()).fixed(change.app());
  }

  private boolean connectionFrame(Frame frame) {
    if (frame instanceof Frame.Ack ack) {
      out.octet(Wire.ACK).unsigned(ack.sequence());
    } else if (frame instanceof Frame.Refused) {
      out.octet(Wire.REFUSED);
    } else if (frame instanceof Frame.Rewound) {
      out.octet(Wire.REWOUND);
    } else if (frame instanceof Frame.Hello hello) {
      out.octet(Wire.HELLO).fixed(Wire.MAGIC).octet(Wire.OLDEST_VERSION).octet(Wire.NEWEST_VERSION);
      member(hello.sender());
      clocks(hello.clocks());
      out.unsigned(hello.uptimeMillis());
      out.list(hello.apps(), out::fixed).list(hello.linked(), this::member);
    } else if (frame instanceof Frame.Ping ping) {
      out.octet(Wire.PING).signed(ping.token());
      clocks(ping.clocks());
    } else if (frame instanceof Frame.Pong pong) {
      out.octet(Wire.PONG).signed(pong.pingMillis()).signed(pong.token());
      out.unsigned(pong.leaseMillis());
    } else if (frame instanceof Frame.Apps apps) {
      out.octet(Wire.APPS).list(apps.apps(), out::fixed);
    } else if (frame instanceof Frame.Linked linked) {
      out.octet(Wire.LINKED).list(linked.members(), this::member);
    } else if (frame instanceof Frame.Absent absent) {
      out.octet(Wire.ABSENT).list(absent.absentees(), this::absentee);
    } else if (frame instanceof Frame.Goodbye) {
      out.octet(Wire.GOODBYE);
    } else {
      return false;
    }
    return true;
  }

  private void repairFrame(Frame frame) {
    if (frame instanceof Frame.Fetch fetch) {
      out.octet(Wire.FETCH).unsigned(fetch.request()).fixed(fetch.app());
      out.list(fetch.ids(), out::id).longs(fetch.fingerprints());
    } else if (frame instanceof Frame.Fetched fetched) {
      out.octet(Wire.FETCHED).unsigned(fetched.request()).octet(fetched.complete() ? 1 : 0);
      out.list(fetched.sessions(), this::snapshot);
    } else if (frame instanceof Frame.AskDigests ask) {
      out.octet(Wire.ASK_DIGESTS).unsigned(ask.round()).fixed(ask.app());
    } else if (frame instanceof Frame.Digests digests) {
      out.octet(Wire.DIGESTS).unsigned(digests.round()).longs(digests.digests());
    } else if (frame instanceof Frame.Pull pull) {
      out.octet(Wire.PULL).unsigned(pull.round()).fixed(pull.app());
      out.unsigned(pull.accessedWithinMillis()).list(pull.wants(), this::want);
    } else if (frame instanceof Frame.Chunk chunk) {
      out.octet(Wire.CHUNK).unsigned(chunk.round()).octet(chunk.last() ? 1 : 0);
      out.octet(chunk.complete() ? 1 : 0).list(chunk.sessions(), this::snapshot);
    } else if (frame instanceof Frame.More more) {
      out.octet(Wire.MORE).unsigned(more.round());
    } else if (frame instanceof Frame.Handover handover) {
      out.octet(Wire.HANDOVER).fixed(handover.app()).unsigned(handover.token());
    } else {
      Frame.Repaired repaired = (Frame.Repaired) frame;
      out.octet(Wire.REPAIRED).fixed(repaired.app()).unsigned(repaired.token());
    }
  }

  private void want(Frame.Want want) {
    long[] fingerprints = want.fingerprints();
    out.unsigned(want.bucket()).octet(fingerprints == null ? 0 : 1);
    if (fingerprints != null) {
      out.longs(fingerprints);
    }
  }

  private void member(Member member) {
    out.fixed(member.id()).bytes(member.dataAddress().getAddress().getAddress());
    out.unsigned(member.dataAddress().getPort());
  }

  private void absentee(Frame.Absentee absentee) {
    member(absentee.member());
    out.signed(absentee.sinceTime()).signed(absentee.linkedTime()).unsigned(absentee.ageMillis());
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
  private void register(Register register, @Nullable Stamp previous, long born) {
    Stamp stamp = register.stamp();
    byte[] value = register.value();
    int flags = register.field().kind().ordinal();
    flags |= stamp.equals(previous) ? Wire.SAME_STAMP : 0;
    flags |= value == null ? Wire.REMOVED : 0;
    flags |= register.seenTime() != 0 ? Wire.HAS_SEEN : 0;
    flags |= register.listens() ? Wire.LISTENS : 0;
    flags |= register.cause().ordinal() << Wire.CAUSE_SHIFT;
    out.octet(flags).text(register.field().name());
    if (!stamp.equals(previous)) {
      out.signed(stamp.time() - born).fixed(stamp.node());
    }
    if (register.seenTime() != 0) {
      out.signed(stamp.time() - register.seenTime());
    }
    if (value != null) {
      out.bytes(value);
    }
  }
}
