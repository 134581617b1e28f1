package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.stats.Counters;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.fetch.FetchResponder;
import dev.baton.replication.internal.link.ClockOffset;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.Link;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.ProtocolExecutor;
import dev.baton.replication.internal.link.RejectionLog;
import dev.baton.replication.internal.link.RequestQueue;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.peer.Peer;
import dev.baton.replication.internal.repair.RepairResponder;
import dev.baton.replication.internal.stream.ChangeReceiver;
import dev.baton.replication.internal.stream.Leases;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.wire.Frame;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Owns the parts that exist once for each connection, and passes them the link's events. */
final class ConnectionHandler implements Link.Listener, Connection.Handler {

  final boolean outbound;
  final long openedMillis;
  final Connection connection;
  final ChangeReceiver changes;
  final Leases leases;
  final RequestQueue requests;
  final FetchResponder fetchResponder;
  final RepairResponder repairResponder;

  private final ProtocolClock clock;
  private final ProtocolExecutor executor;
  private final ConnectionManager manager;
  private final FrameDispatcher dispatcher;
  private final ClockOffset offset;
  private long lastReadRunningMillis;

  /** Null until the other end has identified itself. */
  private @Nullable Peer peer;

  ConnectionHandler(
      Link link,
      boolean outbound,
      ProtocolClock clock,
      Counters counters,
      RejectionLog rejections,
      ProtocolExecutor executor,
      ApplicationRegistry applications,
      ConnectionManager manager,
      FrameDispatcher dispatcher) {
    this.outbound = outbound;
    this.clock = clock;
    this.executor = executor;
    this.manager = manager;
    this.dispatcher = dispatcher;
    openedMillis = clock.millis();
    lastReadRunningMillis = clock.runningMillis();
    offset = new ClockOffset(clock);
    connection = new Connection(link, this, counters, rejections);
    requests = new RequestQueue(connection, executor);
    changes = new ChangeReceiver(connection, applications);
    leases = new Leases(connection, clock, offset, changes);
    fetchResponder = new FetchResponder(connection, requests, applications);
    repairResponder = new RepairResponder(connection, requests, applications, clock);
  }

  Peer peer() {
    return Objects.requireNonNull(peer);
  }

  boolean isConnectedTo(Member member) {
    return peer != null && peer.member().id() == member.id();
  }

  @Override
  public void received(ByteBuffer bytes) {
    Frame frame = connection.read(bytes, offset.millis());
    if (frame != null && peer != null) {
      dispatcher.handlerFor(frame.getClass()).accept(this, frame);
    } else if (frame instanceof Frame.Hello hello) {
      offset.update(hello.clocks());
      manager.completeHandshake(this, hello, identified -> peer = identified);
    } else if (frame != null) {
      connection.reject("its first frame was not a Hello frame");
    }
  }

  @Override
  public void readComplete() {
    lastReadRunningMillis = clock.runningMillis();
    changes.acknowledge();
    executor.endEvent();
  }

  @Override
  public void writable() {
    executor.endEvent();
  }

  @Override
  public void closed() {
    connection.close();
    executor.endEvent();
  }

  void tick() {
    if (clock.runningMillis() - lastReadRunningMillis >= Timing.IDLE_TIMEOUT_MILLIS) {
      connection.close();
    } else if (peer != null) {
      leases.tick(peer);
    }
  }

  /** Changes go first, so that a large repair does not delay requests. */
  @Override
  public void beforeFlush() {
    if (peer != null) {
      peer.sendQueue().sendTo(connection);
    }
    requests.answerWhileWritable();
  }

  @Override
  public void disconnected() {
    manager.remove(this, peer);
  }
}
