package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.codec.io.AttributeValues;
import java.io.ByteArrayInputStream;
import java.io.ObjectInputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReferenceTableTest {
  private static final AttributeCodec CODEC = codec(Serialization.AUTO);

  /**
   * Version 1, which must stay readable: an AtomicReference that holds the int[] {3} of the
   * attribute "counter".
   */
  private static final byte[] SAMPLE =
      HexFormat.of()
          .parseHex(
              "01aced0005797372002b6a6176612e7574696c2e636f6e63757272656e742e61746f6d69"
                  + "632e41746f6d69635265666572656e6365e65771d4557854c60200014c000576616c7565"
                  + "7400124c6a6176612f6c616e672f4f626a6563743b7a0000000d0101636f756e7465f25b"
                  + "c900007870757200025b494dba602676eab2a502000078700000000100000003");

  private static byte[] encode(Object value, Map<String, Object> others) throws CodecException {
    return CODEC.encode(value, AttributeValues.of(others, (name, other) -> true));
  }

  private static Object decode(byte[] bytes, Map<String, Object> others) throws CodecException {
    return CODEC.decode(bytes, others::getOrDefault);
  }

  private static Object readWithPlainStream(byte[] bytes) throws Exception {
    ByteArrayInputStream in = new ByteArrayInputStream(bytes, 1, bytes.length - 1);
    Object value = new ObjectInputStream(in).readObject();
    assertThat(in.available()).as("bytes after the value, which release 0.1.0 rejects").isZero();
    return value;
  }

  @Test
  void theSampleIsWrittenAndRead() throws Exception {
    int[] counter = {3};
    Map<String, Object> others = Map.of("counter", counter);

    assertThat(HexFormat.of().formatHex(encode(new AtomicReference<>(counter), others)))
        .isEqualTo(HexFormat.of().formatHex(SAMPLE));
    assertThat(AttributeCodec.referencedAttributes(SAMPLE)).containsExactly("counter");
    assertThat(((AtomicReference<?>) decode(SAMPLE, others)).get()).isSameAs(counter);
    assertThat(((AtomicReference<?>) readWithPlainStream(SAMPLE)).get()).isEqualTo(counter);
  }

  @Test
  void everyKindOfValueIsReplacedAndAPlainStreamReadsItsCopy() throws Exception {
    List<Object> values =
        Stream.concat(Samples.kryo().stream(), Samples.java().stream())
            .filter(AttributeCodec::canBeReferenced)
            .toList();
    for (Object target : values) {
      Object[] referrer = {"before", target, new Hooked(target)};
      byte[] bytes = encode(referrer, Map.of("target", target));
      Object expected = Codecs.viaJava(referrer, Codecs.LOADER);
      assertThat(GraphDump.of(readWithPlainStream(bytes))).isEqualTo(GraphDump.of(expected));

      Object[] decoded = (Object[]) decode(bytes, Map.of("target", target));
      assertThat(decoded[1] == target)
          .as(target.getClass().getName())
          .isEqualTo(!isReplacedInTheStream(target));
      assertThat(((Hooked) decoded[2]).held == decoded[1]).isTrue();
    }
  }

  private static boolean isReplacedInTheStream(Object value) throws Exception {
    Object copy = Codecs.viaJava(value, Codecs.LOADER);
    for (Class<?> type = value.getClass(); type != null; type = type.getSuperclass()) {
      if (Stream.of(type.getDeclaredMethods()).anyMatch(m -> m.getName().equals("writeReplace"))) {
        return true;
      }
    }
    return copy.getClass() != value.getClass();
  }

  @Test
  void objectsOfOneClassThatEndAtTheSameByteAreToldApart() throws Exception {
    Box target = new Box(new Box(new Box("last")));
    Box live = new Box("live");

    byte[] bytes = encode(new Box(new Box(target)), Map.of("target", target));

    Box decoded = (Box) decode(bytes, Map.of("target", live));
    assertThat(((Box) decoded.content).content).isSameAs(live);
  }

  @Test
  void aValueThatContainsNoOtherAttributeKeepsItsBytes() throws Exception {
    for (Object value : List.of(new Cart(3), new Hooked(new Cart(3)))) {
      assertThat(encode(value, Map.of("other", new Cart(3)))).isEqualTo(CODEC.encode(value));
    }
  }

  @Test
  void aTraceDoesNotHideAPartThatHasBecomeAnAttribute() throws Exception {
    Cart cart = new Cart(3);
    EncodingTrace trace = CODEC.encodeAgain(cart, null).trace();
    AttributeValues others = AttributeValues.of(Map.of("item", cart.items.get(1)), (n, v) -> true);

    byte[] bytes = CODEC.encodeAgain(cart, others, trace).bytes();

    assertThat(AttributeCodec.referencedAttributes(bytes)).containsExactly("item");
    assertThat(CODEC.encode(cart)).isEqualTo(trace.bytes);
  }

  @Test
  void referencesAreFoundThroughoutALargeValue() throws Exception {
    Cart cart = new Cart(1000);
    Map<String, Object> others =
        Map.of(
            "first", cart.items.get(0), "middle", cart.items.get(500), "last", cart.items.get(999));

    Cart decoded = (Cart) decode(encode(cart, others), others);

    List<Object> shared = new ArrayList<>(decoded.items);
    shared.retainAll(cart.items);
    assertThat(shared).containsExactlyInAnyOrderElementsOf(others.values());
  }

  @Test
  void corruptBytesAreRejectedOrDecodedAndNeverFailTheLookUp() {
    for (int i = 0; i < SAMPLE.length; i++) {
      for (int replacement : new int[] {0, 1, 0x7F, 0xFF}) {
        byte[] bytes = SAMPLE.clone();
        bytes[i] = (byte) replacement;
        assertThat(AttributeCodec.referencedAttributes(bytes)).hasSizeLessThan(2);
        Throwable failure = catchThrowable(() -> CODEC.decode(bytes));
        assertThat(failure == null || failure instanceof CodecException).isTrue();
      }
    }
  }
}
