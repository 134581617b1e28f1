package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.EncodedValue;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import java.util.Arrays;
import java.util.Locale;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Encoding, which each request that reads a mutable value pays for, and decoding. */
public class CodecBenchmark extends BenchmarkDefaults {
  @Param({"10", "200"})
  public int items;

  /** Many, so that neither the caches nor the branch predictor can learn one by heart. */
  private final SampleCart[] baskets = new SampleCart[500];

  private final EncodingTrace[] traces = new EncodingTrace[baskets.length];
  private final EncodingTrace[] outdated = new EncodingTrace[baskets.length];
  private int next;
  private byte[] bytes;

  @Setup
  public void fill() throws CodecException {
    Arrays.setAll(baskets, i -> new SampleCart(items));
    bytes = baskets[0].encoded();
    for (int i = 0; i < baskets.length; i++) {
      outdated[i] = SampleCart.CODEC.encodeAgain(baskets[i], null).trace();
      SampleCart.Line last = baskets[i].lines.get(items - 1);
      last.title = last.title.toUpperCase(Locale.ROOT);
      traces[i] = SampleCart.CODEC.encodeAgain(baskets[i], null).trace();
    }
  }

  @Benchmark
  public byte[] encode() throws CodecException {
    next = (next + 1) % baskets.length;
    return baskets[next].encoded();
  }

  @Benchmark
  public EncodedValue encodeAlongTrace() throws CodecException {
    next = (next + 1) % baskets.length;
    return SampleCart.CODEC.encodeAgain(baskets[next], traces[next]);
  }

  /** A trace at its worst: it fits up to the last item. */
  @Benchmark
  public EncodedValue encodeAlongOutdatedTrace() throws CodecException {
    next = (next + 1) % baskets.length;
    return SampleCart.CODEC.encodeAgain(baskets[next], outdated[next]);
  }

  @Benchmark
  public EncodedValue encodeAndTrace() throws CodecException {
    next = (next + 1) % baskets.length;
    return SampleCart.CODEC.encodeAgain(baskets[next], null);
  }

  @Benchmark
  public Object decode() throws CodecException {
    return SampleCart.CODEC.decode(bytes);
  }
}
