package dev.baton.replication.internal.stream;

import dev.baton.replication.internal.link.ClockOffset;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The read leases of one connection: a ping asks for one, and the pong grants it. */
public final class Leases {
  /** The holder gives up this much of a lease, because clocks run at slightly different rates. */
  private static final long DRIFT_MARGIN_MILLIS = 10;

  /** The lease that an older ping could bring has long ended. */
  private static final int MAX_PINGS = 16;

  private final Connection connection;
  private final ProtocolClock clock;
  private final ClockOffset offset;
  private final ChangeReceiver changes;
  private long lastPingMillis;

  /** The clocks of the unanswered pings, oldest first. */
  private final Deque<Frame.Clocks> pings = new ArrayDeque<>();

  public Leases(
      Connection connection, ProtocolClock clock, ClockOffset offset, ChangeReceiver changes) {
    this.connection = connection;
    this.clock = clock;
    this.offset = offset;
    this.changes = changes;
  }

  public void tick(Peer peer) {
    if (clock.millis() - lastPingMillis >= Timing.PING_INTERVAL_MILLIS) {
      request(peer);
    }
  }

  public void request(Peer peer) {
    Frame.Clocks clocks = clock.readAll();
    lastPingMillis = clocks.monotonicMillis();
    if (pings.size() == MAX_PINGS) {
      pings.remove();
    }
    pings.add(clocks);
    long running = clock.runningMillis();
    peer.reliability().pingSent(running);
    connection.send(new Frame.Ping(clocks, running));
  }

  public void grant(Peer peer, Frame.Ping ping) {
    peer.recordSkew(offset.update(ping.clocks()));
    peer.reliability()
        .stalls()
        .observe(ping.clocks().monotonicMillis() - ping.token(), clock.runningMillis());
    peer.sendQueue().sendTo(connection);
    // The lease ends no later than the peer would time out. Otherwise a peer that can send but not
    // receive would first delay a request's lookup, and then its write.
    long limit = peer.isDemoted() ? 0 : Timing.PEER_TIMEOUT_MILLIS - peer.silenceMillis();
    long lease = peer.sendQueue().grantLease(clock.millis(), limit);
    connection.send(new Frame.Pong(ping.clocks().monotonicMillis(), ping.token(), lease));
  }

  public void accept(Peer peer, Frame.Pong pong) {
    peer.pingAnswered(pong.token());
    Frame.Clocks ping = takePing(pong.pingMillis());
    // A lease assumes that every change that was sent before it has been merged.
    if (ping != null && pong.leaseMillis() > 0 && !changes.isAwaitingResend()) {
      peer.leaseReceived(ping, pong.leaseMillis() - DRIFT_MARGIN_MILLIS);
    }
  }

  private Frame.@Nullable Clocks takePing(long sentMillis) {
    while (!pings.isEmpty() && pings.element().monotonicMillis() < sentMillis) {
      pings.remove();
    }
    return !pings.isEmpty() && pings.element().monotonicMillis() == sentMillis
        ? pings.remove()
        : null;
  }
}
