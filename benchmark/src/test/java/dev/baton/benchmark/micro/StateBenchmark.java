package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameReader;
import dev.baton.replication.internal.wire.FrameWriter;
import dev.baton.replication.internal.wire.WireException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Setup;

/** The way of one small change, and of the sessions of a join, from state to frame and back. */
public class StateBenchmark extends BenchmarkDefaults {
  private static final int CHUNK_SESSIONS = 300;
  private static final long BORN = 1_800_000_000_000_000L;

  private final FrameReader reader = new FrameReader();
  private SessionState session;
  private List<Register> written;
  private Frame change;
  private Frame chunk;
  private byte[] changeBytes;
  private byte[] chunkBytes;

  @Setup
  public void build() throws CodecException {
    Stamp stamp = new Stamp(BORN + 5, 77);
    byte[] cart = new SampleCart(10).encoded();
    List<Register> registers = new ArrayList<>();
    registers.add(new Register(Field.CREATED, stamp, 0, Register.bytesOf(BORN / 1000)));
    registers.add(new Register(Field.TIMEOUT, stamp, 0, Register.bytesOf(1_800_000)));
    registers.add(new Register(Field.attribute("cart"), stamp, 0, cart));
    SplittableRandom random = new SplittableRandom(1);
    List<Snapshot> sessions = new ArrayList<>();
    for (int i = 0; i < CHUNK_SESSIONS; i++) {
      sessions.add(new Snapshot(SessionIds.random(random), SessionState.of(BORN, registers), 9000));
    }
    chunk = new Frame.Chunk(1, false, true, sessions);
    chunkBytes = FrameWriter.write(chunk);

    Field visits = Field.attribute("visits");
    registers.add(new Register(visits, stamp, 0, SampleCart.CODEC.encode(1)));
    session = SessionState.of(BORN, registers);
    written =
        List.of(new Register(visits, new Stamp(BORN + 99_000, 77), 0, SampleCart.CODEC.encode(2)));
    Snapshot delta = new Snapshot(sessions.get(0).id(), SessionState.of(BORN, written), 9000);
    change = new Frame.Change(100_000, 1, new ClusterMessage.Delta(delta, session.digest()));
    changeBytes = FrameWriter.write(change);
  }

  @Benchmark
  public SessionState mergeChange() {
    return session.merge(SessionState.of(BORN, written));
  }

  @Benchmark
  public byte[] writeChange() {
    return FrameWriter.write(change);
  }

  @Benchmark
  public Frame readChange() throws WireException {
    return reader.read(ByteBuffer.wrap(changeBytes), 0);
  }

  @Benchmark
  @OperationsPerInvocation(CHUNK_SESSIONS)
  public byte[] writeSessionOfJoin() {
    return FrameWriter.write(chunk);
  }

  @Benchmark
  @OperationsPerInvocation(CHUNK_SESSIONS)
  public Frame readSessionOfJoin() throws WireException {
    return reader.read(ByteBuffer.wrap(chunkBytes), 0);
  }
}
