package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameReader;
import dev.baton.replication.internal.wire.FrameWriter;
import dev.baton.replication.internal.wire.Wire;
import dev.baton.replication.internal.wire.WireException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One link, seen as frames: it decodes and dispatches what arrives, and batches what leaves. */
final class Connection implements Link.Listener {
  final boolean dialled;
  final long openedMillis;
  final Donor donor;

  /** Null until the other end has said who it is. */
  @Nullable Peer peer;

  long heardAwakeMillis;
  long pingedMillis;

  private final ProtocolEngine cluster;
  private final Link link;
  private final FrameReader reader = new FrameReader();

  /**
   * This node's monotonic clock less the peer's, plus the quickest recent delivery. It turns the
   * peer's access times into ages, however long a frame was queued or a node paused.
   */
  private long offsetMillis = Long.MAX_VALUE - 1;

  private long toAcknowledge;

  /**
   * Whether a patch was refused, and the peer has yet to go back to it. Meanwhile no change is
   * taken, for an acknowledgement covers all before it; and no lease, for a lease vouches for the
   * changes that were sent ahead of it.
   */
  private boolean refusing;

  private boolean unflushed;
  private boolean closed;

  Connection(ProtocolEngine cluster, Link link, boolean dialled) {
    this.cluster = cluster;
    this.link = link;
    this.dialled = dialled;
    this.openedMillis = cluster.now();
    this.heardAwakeMillis = cluster.awake.millis();
    this.donor = new Donor(cluster, this);
  }

  @Override
  public void received(ByteBuffer bytes) {
    if (closed) {
      return;
    }
    cluster.counters.add(Counter.BYTES_RECEIVED, Wire.LENGTH_BYTES + (long) bytes.remaining());
    try {
      Frame frame = reader.read(bytes, offsetMillis);
      if (peer != null) {
        dispatch(peer, frame);
      } else if (frame instanceof Frame.Hello hello) {
        readClocks(hello.clocks());
        cluster.roster.greeted(this, hello);
      } else {
        throw new WireException("it did not begin with a greeting");
      }
    } catch (WireException e) {
      cluster.refused(link.remote(), String.valueOf(e.getMessage()));
      close();
    }
  }

  private void dispatch(Peer from, Frame frame) throws WireException {
    if (frame instanceof Frame.Change change) {
      take(change);
    } else if (frame instanceof Frame.Patched patched) {
      take(patched);
    } else if (frame instanceof Frame.Ack ack) {
      from.outbox.acknowledge(ack.sequence());
    } else if (frame instanceof Frame.Refused) {
      cluster.counters.increment(Counter.PATCHES_REFUSED);
      from.outbox.rewind();
      send(new Frame.Rewound());
    } else if (frame instanceof Frame.Rewound) {
      refusing = false;
    } else if (frame instanceof Frame.Ping ping) {
      readClocks(ping.clocks());
      cluster.roster.noteSkew(from, ping.clocks().wallMillis() - wallMillisAt(ping.clocks()));
      from.outbox.sendTo(this);
      // A lease ends with this node's patience. Otherwise a peer that is heard but cannot hear
      // would hold up a request's lookup first, and its write afterwards.
      long lease = from.outbox.grantLease(cluster.now(), Timing.PATIENCE - from.silenceMillis());
      send(new Frame.Pong(ping.clocks().monotonicMillis(), ping.token(), lease));
    } else if (frame instanceof Frame.Pong pong) {
      pong(from, pong);
    } else if (frame instanceof Frame.Fetched fetched) {
      cluster.fetches.answered(from, fetched);
    } else if (frame instanceof Frame.Digests digests) {
      cluster.repair.digests(from, digests);
    } else if (frame instanceof Frame.Chunk chunk) {
      cluster.repair.chunk(from, chunk);
    } else if (frame instanceof Frame.Handover handover) {
      cluster.repair.handover(from, handover);
    } else if (frame instanceof Frame.Repaired repaired) {
      cluster.handovers.repaired(from, repaired);
    } else if (frame instanceof Frame.Apps apps) {
      cluster.roster.serves(from, apps.apps());
    } else if (frame instanceof Frame.Linked linked) {
      cluster.roster.linked(from, linked.members());
    } else if (frame instanceof Frame.Absent absent) {
      absent.absentees().forEach(cluster.absences::adopt);
    } else if (frame instanceof Frame.Goodbye) {
      cluster.roster.left(from);
    } else {
      donor.asked(frame);
    }
  }

  private void take(Frame.Change change) {
    if (refusing) {
      return;
    }
    ApplicationReplicator channel = cluster.channel(change.app());
    if (channel != null) {
      channel.sessions().messageReceived(change.message());
    }
    toAcknowledge = Math.max(toAcknowledge, change.sequence());
  }

  private void take(Frame.Patched patched) {
    if (refusing) {
      return;
    }
    ApplicationReplicator channel = cluster.channel(patched.app());
    if (channel != null) {
      ClusterMessage whole = channel.sessions().resolve(patched.delta());
      if (whole == null) {
        refuse();
        return;
      }
      channel.sessions().messageReceived(whole);
    }
    toAcknowledge = Math.max(toAcknowledge, patched.sequence());
  }

  private void refuse() {
    refusing = true;
    // First, so that the peer goes back no further than it must.
    acknowledge();
    send(new Frame.Refused());
  }

  private void acknowledge() {
    if (toAcknowledge != 0) {
      send(new Frame.Ack(toAcknowledge));
      toAcknowledge = 0;
    }
  }

  private void pong(Peer from, Frame.Pong pong) {
    from.answered(pong.token());
    from.hasAnswered = true;
    if (pong.leaseMillis() > 0 && !refusing) {
      long end = pong.pingMillis() + pong.leaseMillis() - Timing.LEASE_MARGIN;
      from.leaseEndMillis = Math.max(from.leaseEndMillis, end);
      from.lastLeaseMillis = pong.pingMillis();
      cluster.updateStanding();
    }
  }

  private void readClocks(Frame.Clocks clocks) {
    // The estimate may creep up by a millisecond a ping, to follow clocks that drift apart.
    offsetMillis = Math.min(offsetMillis + 1, cluster.now() - clocks.monotonicMillis());
    cluster.environment.clock().witness(clocks.clusterMicros());
  }

  /** This node's wall clock at the moment when the peer read its clocks. */
  private long wallMillisAt(Frame.Clocks clocks) {
    long ageMillis = cluster.now() - (clocks.monotonicMillis() + offsetMillis);
    return cluster.environment.ticker().wallMillis() - ageMillis;
  }

  @Override
  public void drained() {
    heardAwakeMillis = cluster.awake.millis();
    acknowledge();
    cluster.advance();
  }

  @Override
  public void writable() {
    cluster.advance();
  }

  @Override
  public void closed() {
    close();
    cluster.advance();
  }

  void ping() {
    pingedMillis = cluster.now();
    send(new Frame.Ping(cluster.clocks(), cluster.awake.millis()));
  }

  void send(Frame frame) {
    send(FrameWriter.write(frame));
  }

  void send(byte[] frame, int patches) {
    if (patches > 0) {
      cluster.counters.add(Counter.PATCHES_SENT, patches);
    }
    send(frame);
  }

  void send(byte[] frame) {
    if (!closed && frame.length <= Wire.MAX_FRAME_BYTES) {
      cluster.counters.add(Counter.BYTES_SENT, Wire.LENGTH_BYTES + (long) frame.length);
      link.send(frame);
      unflushed = true;
    } else if (!closed) {
      cluster.refused(link.remote(), "a frame for it would pass the size limit");
      close();
    }
  }

  boolean isWritable() {
    return !closed && link.isWritable();
  }

  /** Sends what waits for room, live changes first, and flushes it all as one write. */
  void pump() {
    if (peer != null) {
      peer.outbox.sendTo(this);
    }
    donor.serve();
    if (unflushed && !closed) {
      unflushed = false;
      link.flush();
    }
  }

  void close() {
    if (!closed) {
      closed = true;
      link.close();
      cluster.roster.disconnected(this);
    }
  }
}
