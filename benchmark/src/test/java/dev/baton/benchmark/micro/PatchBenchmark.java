package dev.baton.benchmark.micro;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.patch.Diff;
import dev.baton.core.internal.patch.Edits;
import java.util.Collections;
import java.util.Objects;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Finding and applying the edits to a cart of 200 items. */
public class PatchBenchmark extends BenchmarkDefaults {
  private byte[] base;
  private byte[] oneChanged;
  private byte[] rotated;
  private byte[] unrelated;
  private byte[] edits;

  @Setup
  public void edit() throws CodecException {
    SampleCart basket = new SampleCart(200);
    base = basket.encoded();
    basket.lines.get(120).count++;
    oneChanged = basket.encoded();
    Collections.rotate(basket.lines, 50);
    rotated = basket.encoded();
    unrelated = new byte[base.length];
    new SplittableRandom(1).nextBytes(unrelated);
    edits = Objects.requireNonNull(Diff.between(base, oneChanged));
  }

  @Benchmark
  public byte[] diffOneItem() {
    return Diff.between(base, oneChanged);
  }

  @Benchmark
  public byte[] diffMovedItems() {
    return Diff.between(base, rotated);
  }

  @Benchmark
  public byte[] diffInVain() {
    return Diff.between(base, unrelated);
  }

  @Benchmark
  public byte[] apply() {
    return Edits.apply(base, edits);
  }
}
