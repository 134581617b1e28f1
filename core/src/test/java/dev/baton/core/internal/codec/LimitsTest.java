package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.chain;
import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.Beans.Point;
import dev.baton.core.internal.codec.io.Limits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@SuppressWarnings("serial")
class LimitsTest {
  private static final List<Function<Object, Object>> LINKS =
      List.of(
          Box::new,
          Hooked::new,
          next -> new Point(0, next),
          next -> new Object[] {next},
          next -> new HashMap<>(Collections.singletonMap("next", next)),
          next -> new TreeMap<>(Collections.singletonMap("next", next)));

  /** Writes until the stream fails, and swallows the exception. */
  private static final class Endless implements Serializable {
    transient long written;

    private void writeObject(ObjectOutputStream out) {
      try {
        for (; written < 1 << 30; written += 1024) {
          out.write(new byte[1024]);
        }
      } catch (IOException | RuntimeException e) {
        written = -written;
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void anOversizedValueIsRejectedAndOneJustBelowIsNot(Serialization mode) throws Exception {
    AttributeCodec codec = codec(mode);
    List<byte[]> manySmall = Stream.generate(() -> new byte[1 << 20]).limit(17).toList();
    for (Object value : List.of(new byte[20 << 20], "\u20ac".repeat(6 << 20), manySmall)) {
      assertThatThrownBy(() -> codec.encode(value))
          .isInstanceOf(CodecException.class)
          .hasMessageContaining("size limit of 16 MiB");
    }
    byte[] largest = new byte[AttributeCodec.MAX_BYTES - 64];
    assertThat(((byte[]) codec.decode(codec.encode(largest))).length).isEqualTo(largest.length);
    assertThatThrownBy(() -> codec.decode(new byte[AttributeCodec.MAX_BYTES + 1]))
        .hasMessageContaining("size limit of 16 MiB");
  }

  @Test
  void encodingStopsAtTheSizeLimitEvenIfAHookSwallowsTheException() {
    Endless endless = new Endless();
    assertThatThrownBy(() -> codec(Serialization.AUTO).encode(endless))
        .hasMessageContaining("size limit");
    assertThat(-endless.written).isBetween(1L, (long) AttributeCodec.MAX_BYTES);
  }

  @ParameterizedTest
  @EnumSource
  void aBeanThatPointsAtAThreadIsRejectedWithBothNames(Serialization mode) {
    assertThatThrownBy(() -> codec(mode).encode(new Box(new Thread("never started"))))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining(Box.class.getName())
        .hasMessageContaining("java.lang.Thread is not Serializable");
  }

  @ParameterizedTest
  @EnumSource
  void tooManyObjectsAreRejected(Serialization mode) {
    String[] strings = new String[Limits.MAX_OBJECTS];
    Arrays.setAll(strings, i -> new String());
    assertThatThrownBy(() -> codec(mode).encode(strings))
        .hasMessageContaining("limit of 1000000 objects");
  }

  @Test
  void aDeepChainIsRejectedByTheDepthLimit() {
    for (Function<Object, Object> link : LINKS) {
      for (int depth : new int[] {Limits.MAX_DEPTH + Limits.DEPTH_SAMPLING + 1, 20_000}) {
        assertThatThrownBy(() -> codec(Serialization.AUTO).encode(chain(depth, link)))
            .hasMessageContaining("depth limit of " + Limits.MAX_DEPTH);
      }
    }
  }

  @Test
  void theDeepestValueThatEncodesDecodesOnLessThanADefaultStack() throws Exception {
    AttributeCodec codec = codec(Serialization.AUTO);
    for (Function<Object, Object> link : LINKS) {
      byte[] deepest = null;
      for (int depth = Limits.MAX_DEPTH - 1; depth < 2 * Limits.MAX_DEPTH; depth++) {
        try {
          deepest = codec.encode(chain(depth, link));
        } catch (CodecException e) {
          break;
        }
      }
      byte[] bytes = deepest;
      assertThat(bytes).isNotNull();
      FutureTask<Object> decode = new FutureTask<>(() -> codec.decode(bytes));
      new Thread(null, decode, "small stack", 896 << 10).start();
      assertThat(decode.get()).isNotNull();
    }
  }

  @Test
  void bytesThatNestTooDeeplyAreRejected() throws Exception {
    ByteArrayOutputStream java = new ByteArrayOutputStream();
    java.write(AttributeCodec.JAVA_TAG);
    try (ObjectOutputStream out = new ObjectOutputStream(java)) {
      out.writeObject(chain(Limits.MAX_DECODE_DEPTH + 1, Box::new));
    }
    for (byte[] bytes : List.of(java.toByteArray(), nestedLists(200, 1, 0))) {
      assertThatThrownBy(() -> codec(Serialization.AUTO).decode(bytes))
          .hasMessageContaining("depth limit");
    }
  }

  @Test
  void aForgedLengthIsRejectedBeforeAnythingIsAllocated() throws Exception {
    AttributeCodec codec = codec(Serialization.JAVA);
    byte[] java = codec.encode(new long[0]);
    ByteBuffer.wrap(java).putInt(java.length - 4, Integer.MAX_VALUE - 8);
    assertThatThrownBy(() -> codec.decode(java)).hasMessageContaining("allocation budget");
    assertThatThrownBy(() -> codec.decode(nestedLists(1, Integer.MAX_VALUE - 8, 0)))
        .hasMessageContaining("a length exceeds the remaining input");
  }

  @Test
  void nestedLengthsShareOneBudget() throws Exception {
    AttributeCodec codec = codec(Serialization.JAVA);
    int megabyte = 1 << 20;
    assertThatThrownBy(() -> codec.decode(nestedLists(90, megabyte, megabyte)))
        .hasMessageContaining("allocation budget");

    // In Java's format each further array is ten bytes that end in its length.
    byte[] valid = codec.encode(chain(90, next -> new Object[] {next}));
    ByteBuffer java = ByteBuffer.wrap(Arrays.copyOf(valid, megabyte));
    for (int i = 0; i < 90; i++) {
      java.putInt(valid.length - 5 - 10 * i, megabyte / 2);
    }
    assertThatThrownBy(() -> codec.decode(java.array())).hasMessageContaining("allocation budget");
  }

  @ParameterizedTest
  @EnumSource
  void sparseButValidValuesFitTheBudget(Serialization mode) throws Exception {
    Set<Integer> set = new HashSet<>(16, 0.1f);
    IntStream.range(0, 140_000).forEach(set::add);
    AttributeCodec codec = codec(mode);
    assertThat(set.equals(codec.decode(codec.encode(set)))).isTrue();
    assertThat(((Object[]) codec.decode(codec.encode(new Object[3_000_000]))).length)
        .isEqualTo(3_000_000);
  }

  /** Kryo bytes of ArrayLists, one inside the other, that each claim {@code size} elements. */
  private static byte[] nestedLists(int depth, int size, int padding) {
    Output out = new Output(1024, -1);
    out.writeByte(AttributeCodec.KRYO_TAG);
    for (int i = 0; i < depth; i++) {
      out.writeBytes(new byte[] {40, 1});
      out.writeVarInt(size, true);
    }
    out.writeBytes(new byte[padding]);
    return out.toBytes();
  }
}
