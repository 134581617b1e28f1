package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.codec.fork.Fuzzer;
import dev.baton.core.internal.state.Hashes;
import dev.baton.replication.internal.link.Link;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameReader;
import dev.baton.replication.internal.wire.FrameWriter;
import dev.baton.replication.internal.wire.RandomFrames;
import dev.baton.replication.internal.wire.WireException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Feeds a running node whatever frames a broken peer might send. Public, for Jazzer. */
public class ClusterFuzzTest {
  private static final long APP = Hashes.of("shop");

  /** Decodes everything that the node sends, and never answers. */
  private static final class DiscardingLink implements Link {
    @Override
    public void send(byte[] frame) {
      try {
        new FrameReader().read(ByteBuffer.wrap(frame), 0);
      } catch (WireException e) {
        // A clock that was set to the very last moment runs past it.
        assertThat(e).hasMessage("a cluster time is out of range");
      }
    }

    @Override
    public void flush() {}

    @Override
    public boolean isWritable() {
      return true;
    }

    @Override
    public void close() {}

    @Override
    public String remote() {
      return "a broken peer";
    }
  }

  @Test
  void aNodeSurvivesRandomWellFormedFrames() {
    for (int seed = 0; seed < 300; seed++) {
      assertThat(feed(conversation(seed)).isOpen()).as("seed %d", seed).isTrue();
    }
  }

  @Test
  @Tag("fuzz")
  void aNodeSurvivesAnyFrames() throws Exception {
    List<byte[]> samples = IntStream.range(0, 20).mapToObj(ClusterFuzzTest::conversation).toList();
    Fuzzer.run(ClusterFuzzTest.class, samples, 5000);
  }

  public static void fuzzerTestOneInput(byte[] input) {
    feed(input);
  }

  /** Frames, each behind two bytes of length. */
  private static byte[] conversation(int seed) {
    ByteBuffer out = ByteBuffer.allocate(1 << 16);
    for (Frame frame : new RandomFrames(seed, APP).oneOfEach()) {
      byte[] bytes = FrameWriter.write(frame);
      out.putChar((char) bytes.length).put(bytes);
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private static SimulatedApplication feed(byte[] input) {
    SimulatedCluster cluster = new SimulatedCluster(1);
    SimulatedApplication app = cluster.open(cluster.start(0, 0, true));
    cluster.run(5);
    Request.create(app, 1000, request -> request.put(Scenario.X));
    Link.Listener listener = app.node.engine.connected(new DiscardingLink(), false);
    for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() >= 2; cluster.run(20)) {
      int length = Math.min(in.getChar(), in.remaining());
      ByteBuffer frame = in.slice(in.position(), length);
      in.position(in.position() + length);
      app.node.execute(
          () -> {
            listener.received(frame);
            listener.readComplete();
          });
    }
    cluster.run(1100);
    return app;
  }
}
