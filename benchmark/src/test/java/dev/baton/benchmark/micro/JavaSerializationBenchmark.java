package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.CodecException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.Warmup;

/** What the codec adds to the JDK's own cost, for a value that needs Java serialization. */
@Warmup(iterations = 5, time = 1)
public class JavaSerializationBenchmark extends BenchmarkDefaults {
  @Param public SampleGraph graph;

  private final Object[] values = new Object[2];
  private int turn;

  @Setup
  public void build() {
    Arrays.setAll(values, graph::build);
  }

  private Object next() {
    turn ^= 1;
    return values[turn];
  }

  /** Includes the attempt to use Kryo, and the limits. */
  @Benchmark
  public byte[] codec() throws CodecException {
    return SampleCart.CODEC.encode(next());
  }

  @Benchmark
  public byte[] plainStream() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ObjectOutputStream out = new ObjectOutputStream(bytes);
    out.writeObject(next());
    out.flush();
    return bytes.toByteArray();
  }
}
