package dev.baton.replication.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameWriter;
import dev.baton.replication.internal.wire.WireFormat;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ConnectionTest {
  private final TestNode node = TestNode.running();
  private final TestPeer remote = node.connect(2);
  private final Connection connection = remote.connection;
  private final RequestQueue requests = new RequestQueue(connection, node.executor);

  @Test
  void framesAreFlushedTogetherAndOnlyIfThereAreAny() {
    connection.send(new Frame.Ack(1));
    connection.send(new Frame.Ack(2));
    assertThat(remote.link.flushes).isZero();

    connection.flush();
    connection.flush();

    assertThat(remote.link.flushes).isOne();
    assertThat(node.counters.get(Counter.BYTES_SENT)).isEqualTo(2L * (WireFormat.LENGTH_BYTES + 2));
  }

  @Test
  void aMalformedFrameClosesTheConnectionAndNothingMoreIsReadOrSent() {
    assertThat(connection.read(ByteBuffer.wrap(new byte[] {99}), 0)).isNull();

    assertThat(remote.link.closed).isTrue();
    assertThat(remote.peer.connection()).isNull();
    assertThat(node.counters.get(Counter.REFUSED_CONNECTIONS)).isOne();
    assertThat(connection.read(ByteBuffer.wrap(FrameWriter.write(new Frame.Ack(1))), 0)).isNull();
    connection.send(new Frame.Ack(1));
    assertThat(remote.link.take()).isEmpty();
  }

  @Test
  void requestsWaitUntilTheLinkIsWritableAndKeepTheirOrder() {
    remote.link.writable = false;
    requests.add(() -> connection.send(new Frame.Ack(1)));
    requests.add(() -> connection.send(new Frame.Ack(2)));
    requests.answerWhileWritable();
    assertThat(remote.link.take()).isEmpty();

    remote.link.writable = true;
    requests.answerWhileWritable();

    assertThat(remote.link.take()).containsExactly(new Frame.Ack(1), new Frame.Ack(2));
  }

  @Test
  void tooManyUnansweredRequestsCloseTheConnectionAndStoreReadsCountUntilTheyEnd() {
    CompletableFuture<Long> finished = new CompletableFuture<>();
    requests.afterStoreRead(finished, sequence -> connection.send(new Frame.Ack(sequence)));
    requests.afterStoreRead(new CompletableFuture<Long>(), unused -> {});
    finished.complete(7L);
    assertThat(remote.link.take()).containsExactly(new Frame.Ack(7));

    IntStream.range(1, 4096).forEach(i -> requests.add(() -> {}));
    assertThat(connection.isClosed()).isFalse();
    requests.add(() -> {});

    assertThat(connection.isClosed()).isTrue();
  }
}
