package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.io.AttributeValues;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import java.util.Map;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/**
 * What the codec adds to the JDK's own cost, for a value that needs Java serialization. The two
 * take turns, because a shared machine's speed drifts by more than they differ.
 */
@Warmup(iterations = 4, time = 1)
public class JavaSerializationBenchmark extends BenchmarkDefaults {
  /** Enough values for the cost of reading the clock not to count. */
  private static final int BATCH = 20;

  /** The results: how many values each side has encoded, and its total time. */
  @State(Scope.Thread)
  @AuxCounters(AuxCounters.Type.EVENTS)
  public static class Totals {
    public long values;
    public long codecNanos;
    public long plainNanos;
  }

  @Param public SampleGraph graph;

  private final Object[] values = new Object[2];
  private final AttributeValues others =
      AttributeValues.of(
          Map.of("cart", new SampleCart(1), "saved", new SampleCart(1)), (name, value) -> true);
  private int turn;

  @Setup
  public void build() {
    Arrays.setAll(values, graph::build);
  }

  private Object next() {
    turn ^= 1;
    return values[turn];
  }

  @Benchmark
  public void inTurn(Totals totals, Blackhole sink) throws CodecException, IOException {
    long start = System.nanoTime();
    for (int i = 0; i < BATCH; i++) {
      sink.consume(codec());
    }
    long middle = System.nanoTime();
    for (int i = 0; i < BATCH; i++) {
      sink.consume(plainStream());
    }
    totals.plainNanos += System.nanoTime() - middle;
    totals.codecNanos += middle - start;
    totals.values += BATCH;
  }

  /** Includes the choice of format, the limits, and the search for other attributes. */
  private byte[] codec() throws CodecException {
    return SampleCart.CODEC.encode(next(), others);
  }

  private byte[] plainStream() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ObjectOutputStream out = new ObjectOutputStream(bytes);
    out.writeObject(next());
    out.flush();
    return bytes.toByteArray();
  }
}
