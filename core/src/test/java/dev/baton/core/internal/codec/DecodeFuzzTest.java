package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.codec;

import dev.baton.core.internal.codec.fork.Fuzzer;
import java.io.ObjectInputFilter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Public, so that Jazzer can call it. */
@Tag("fuzz")
public class DecodeFuzzTest {
  /** Keeps mutated names away from JDK classes that use the network when read, such as URL. */
  private static final ObjectInputFilter SAFE_CLASSES =
      ObjectInputFilter.Config.createFilter(
          "dev.baton.**;java.lang.*;java.lang.reflect.Proxy;java.util.*;java.util.concurrent.**;"
              + "java.time.*;java.math.*;java.net.URI;!*");

  private static final AttributeCodec CODEC =
      new AttributeCodec(Codecs.LOADER, Serialization.AUTO, SAFE_CLASSES);

  @ParameterizedTest
  @EnumSource
  void decodeThrowsOnlyCodecException(Serialization mode) throws Exception {
    List<Object> values = new ArrayList<>(Samples.kryo());
    LongStream.range(0, 30).mapToObj(RandomGraph::of).forEach(values::add);
    if (mode == Serialization.JAVA) {
      values.addAll(Samples.java());
    }
    List<byte[]> samples = new ArrayList<>();
    for (Object value : values) {
      samples.add(codec(mode).encode(value));
    }
    samples.removeIf(bytes -> bytes.length > 2048);
    Fuzzer.run(DecodeFuzzTest.class, samples, 50_000);
  }

  public static void fuzzerTestOneInput(byte[] input) {
    byte[] bytes = input.clone();
    try {
      CODEC.decode(bytes);
    } catch (CodecException e) {
      // The codec also wraps an OutOfMemoryError, but its limits should prevent one.
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof OutOfMemoryError) {
          throw new AssertionError("The heap ran out", e);
        }
      }
      if (e.getMessage().chars().anyMatch(Character::isISOControl)) {
        throw new AssertionError("The message contains a control character", e);
      }
    }
    if (!Arrays.equals(bytes, input)) {
      throw new AssertionError("The input was changed");
    }
  }
}
