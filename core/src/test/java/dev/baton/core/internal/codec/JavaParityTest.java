package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.assertLikeJava;
import static dev.baton.core.internal.codec.Codecs.codec;
import static dev.baton.core.internal.codec.Codecs.viaJava;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class JavaParityTest {
  private static final AttributeCodec AUTO = codec(Serialization.AUTO);
  private static final AttributeCodec JAVA = codec(Serialization.JAVA);

  @TestFactory
  Stream<DynamicTest> commonValuesUseTheKryoFormatAndMatchJava() {
    return inFormat(Samples.kryo(), AttributeCodec.KRYO_TAG);
  }

  @TestFactory
  Stream<DynamicTest> otherValuesUseTheJavaFormatAndMatchJava() {
    return inFormat(Samples.java(), AttributeCodec.JAVA_TAG);
  }

  private static Stream<DynamicTest> inFormat(List<Object> values, byte tag) {
    return DynamicTest.stream(
        values.stream(),
        value -> value.getClass().getName(),
        value -> {
          byte[] auto = assertLikeJava(AUTO, value);
          byte[] java = assertLikeJava(JAVA, value);
          assertThat(auto[0]).as("the tag of %s", value.getClass()).isEqualTo(tag);
          assertThat(java[0]).isEqualTo(AttributeCodec.JAVA_TAG);
          assertThat(GraphDump.of(JAVA.decode(auto))).isEqualTo(GraphDump.of(AUTO.decode(java)));
          assertThat(new String(auto, ISO_8859_1)).doesNotContain("esotericsoftware", "objenesis");
        });
  }

  @Test
  void everyBuiltInSerializerHasASample() throws Exception {
    Set<Integer> sampled = new HashSet<>();
    for (Object value : Samples.kryo()) {
      sampled.add((int) AUTO.encode(value)[1]);
    }
    assertThat(AttributeCodec.BUILT_INS)
        .allSatisfy(
            serializer ->
                assertThat(sampled).as(serializer.type.getName()).contains(serializer.code));
  }

  @Test
  void randomGraphsMatchJava() {
    long first = Long.getLong("codec.seed", 0);
    int inJavaFormat = 0;
    for (long seed = first; seed < first + Integer.getInteger("codec.graphs", 3000); seed++) {
      try {
        byte tag = assertLikeJava(AUTO, RandomGraph.of(seed))[0];
        assertThat(tag == AttributeCodec.KRYO_TAG || RandomGraph.mayNeedJava(seed)).isTrue();
        inJavaFormat += tag == AttributeCodec.JAVA_TAG ? 1 : 0;
      } catch (Exception | AssertionError e) {
        throw new AssertionError("Repeat with -Dcodec.seed=" + seed, e);
      }
    }
    assertThat(inJavaFormat).isPositive();
  }

  @Test
  void sharedBoxesStayShared() throws Exception {
    Long id = 123_456L;
    Object[] copy = (Object[]) AUTO.decode(AUTO.encode(new Object[] {id, id}));
    assertThat(copy[0]).isEqualTo(id).isSameAs(copy[1]);
  }

  @Test
  void anEmptyMapKeepsItsAccessOrder() throws Exception {
    @SuppressWarnings("unchecked")
    Map<Integer, Integer> copy =
        (Map<Integer, Integer>) AUTO.decode(AUTO.encode(new LinkedHashMap<>(1, 1, true)));
    copy.put(1, 1);
    copy.put(2, 2);
    copy.get(1);
    assertThat(copy.keySet()).containsExactly(2, 1);
  }

  @Test
  void whatJavaCannotSerializeIsRejectedByName() {
    Runnable lambda = () -> {};
    for (Object value :
        List.of(
            new Object(),
            Optional.of(1),
            new Beans.NotSerializableBase(),
            lambda,
            new HashMap<>().keySet(),
            new ArrayList<>(List.of(1)).subList(0, 1))) {
      assertThatThrownBy(() -> viaJava(value, Codecs.LOADER)).isInstanceOf(IOException.class);
      assertThatThrownBy(() -> AUTO.encode(new Box(value)))
          .isInstanceOf(CodecException.class)
          .hasMessageContaining(value.getClass().getName() + " is not Serializable");
    }
  }

  @Test
  void aCartIsSmallerThanWithJava() throws Exception {
    Cart cart = new Cart(200);
    assertThat(AUTO.encode(cart).length).isLessThan(JAVA.encode(cart).length / 2);
  }
}
