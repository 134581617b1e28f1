package dev.baton.replication.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.fixture.ManualTicker;
import dev.baton.replication.internal.fixture.RecordingLink;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.link.Link;
import dev.baton.replication.internal.link.Network;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameWriter;
import dev.baton.replication.internal.wire.WireFormat;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the engine, which is node 5, accepts and ends connections. */
class HandshakeTest {
  private final ManualTicker ticker = new ManualTicker();
  private final ProtocolEngine engine =
      new ProtocolEngine(
          NodeEnvironment.of(ticker, new SplittableRandom(1)), new NoNetwork(), TestNode.member(5));

  private static final class NoNetwork implements Network {
    @Override
    public void dial(InetSocketAddress address, Runnable finished) {}

    @Override
    public void execute(Runnable task) {
      task.run();
    }
  }

  private RecordingLink connect(boolean outbound, Frame... frames) {
    RecordingLink link = new RecordingLink();
    Link.Listener listener = engine.connected(link, outbound);
    Stream.of(frames)
        .forEach(frame -> listener.received(ByteBuffer.wrap(FrameWriter.write(frame))));
    listener.readComplete();
    return link;
  }

  private Frame hello(int id) {
    Frame.Clocks clocks = new Frame.Clocks(0, ticker.wallMillis(), 0);
    return new Frame.Hello(
        WireFormat.NEWEST_VERSION, TestNode.member(id), clocks, 0, List.of(), List.of());
  }

  private void run(long millis) {
    for (long left = millis; left > 0; left -= Timing.TICK_MILLIS) {
      ticker.advance(Timing.TICK_MILLIS);
      engine.tick();
    }
  }

  @Test
  void aNewPeerIsSentThisNodesStateAndAPing() {
    assertThat(connect(true, hello(2)).take())
        .hasExactlyElementsOfTypes(
            Frame.Hello.class,
            Frame.Applications.class,
            Frame.Neighbors.class,
            Frame.LostPeerList.class,
            Frame.Ping.class);
    assertThat(engine.peers().join()).hasSize(1);
  }

  @Test
  void aConnectionMustSendExactlyOneHelloAndSendItFirst() {
    assertThat(connect(true, new Frame.Ack(1)).closed).isTrue();
    assertThat(connect(true, hello(2), hello(2)).closed).isTrue();

    assertThat(engine.counters().get(Counter.REFUSED_CONNECTIONS)).isEqualTo(2);
  }

  @Test
  void aNodeDoesNotBecomeItsOwnPeer() {
    assertThat(connect(true, hello(5)).closed).isTrue();
    assertThat(engine.peers().join()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 8})
  void ofTwoSimultaneousConnectionsTheOneDialedByTheLowerIdStays(int peerId) {
    RecordingLink outbound = connect(true, hello(peerId));
    RecordingLink inbound = connect(false, hello(peerId));

    assertThat(outbound.closed).isEqualTo(peerId < 5);
    assertThat(inbound.closed).isEqualTo(peerId > 5);
  }

  @Test
  void aLaterConnectionReplacesAnOldOneWhoeverDialedIt() {
    engine.viewChanged(List.of(TestNode.member(5), TestNode.member(8)));
    RecordingLink old = connect(true, hello(8));
    run(2000);
    assertThat(old.closed).isFalse();

    assertThat(connect(false, hello(8)).closed).isFalse();

    assertThat(old.closed).isTrue();
  }

  @Test
  void aConnectionOnWhichNothingArrivesIsClosed() {
    RecordingLink link = connect(false);
    run(4950);
    assertThat(link.closed).isFalse();

    run(50);

    assertThat(link.closed).isTrue();
  }

  @Test
  void aStoppedEngineSaysGoodbyeAndAcceptsNothingMore() {
    RecordingLink link = connect(true, hello(2));
    link.take();

    engine.stop();

    assertThat(link.take()).containsExactly(new Frame.Goodbye());
    assertThat(link.closed).isTrue();
    assertThat(connect(false, hello(3)).take()).isEmpty();
    assertThat(engine.peers()).isCompletedExceptionally();
  }
}
