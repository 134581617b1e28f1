package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.io.AttributeValues;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import java.util.Map;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.Warmup;

/** What the codec adds to the JDK's own cost, for a value that needs Java serialization. */
@Warmup(iterations = 3, time = 1)
public class JavaSerializationBenchmark extends BenchmarkDefaults {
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

  /** Includes the attempt to use Kryo, the limits, and the search for other attributes. */
  @Benchmark
  public byte[] codec() throws CodecException {
    return SampleCart.CODEC.encode(next(), others);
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
