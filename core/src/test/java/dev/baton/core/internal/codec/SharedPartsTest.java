package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.io.AttributeValues;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A reference to another attribute must not split an object that the referrer holds twice. */
class SharedPartsTest {
  private static final AttributeCodec CODEC = codec(Serialization.AUTO);

  private static byte[] encode(Object value, Map<String, Object> others) throws CodecException {
    return CODEC.encode(value, AttributeValues.of(others, (name, other) -> true));
  }

  private static List<String> targets(Map<String, Object> others, Object... referrer)
      throws CodecException {
    return AttributeCodec.referencedAttributes(encode(referrer, others));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aViewOfAnOrderAndItsLineKeepsBothIdentities(int orderIndex) throws Exception {
    Box order = new Box(null);
    order.content = new Box(order);
    Object[] view = {order.content, order.content};
    view[orderIndex] = order;
    Map<String, Object> others = Map.of("order", order);

    byte[] bytes = encode(view, others);

    Object[] decoded = (Object[]) CODEC.decode(bytes, others::getOrDefault);
    assertThat(((Box) decoded[orderIndex]).content == decoded[1 - orderIndex]).isTrue();
    assertThat(((Box) decoded[1 - orderIndex]).content == decoded[orderIndex]).isTrue();
    assertThat(AttributeCodec.referencedAttributes(bytes)).isEmpty();
  }

  @Test
  void aMutablePartCountsAlsoInsideAnImmutableCollection() throws Exception {
    Box line = new Box("line");
    for (Object part : List.of(line, new int[1], List.of(line), Map.of(1, List.of(line)))) {
      Box order = new Box(part);
      Map<String, Object> others = Map.of("order", order);

      assertThat(targets(others, order, part)).isEmpty();
      assertThat(targets(others, part, order)).isEmpty();
      assertThat(targets(others, line, part, order)).isEmpty();
      assertThat(targets(others, order, order)).containsExactly("order");
    }
  }

  @Test
  void sharedImmutableValuesDoNotCount() throws Exception {
    Stream<Object> values =
        Stream.concat(Samples.kryo().stream(), Samples.java().stream())
            .filter(AttributeCodec::isImmutable);
    Stream<Object> constants =
        Stream.of(
            List.of(), Map.of("a", List.of(BigDecimal.TEN)), Collections.emptySet(), new String[0]);
    for (Object part : Stream.concat(values, constants).toList()) {
      Box order = new Box(part);
      Map<String, Object> others = Map.of("order", order);

      assertThat(targets(others, order, part)).as("%s", part).containsExactly("order");
      assertThat(targets(others, part, order)).as("%s", part).containsExactly("order");
    }
  }

  @Test
  void theReferrerAndOtherTargetsDoNotCount() throws Exception {
    Object[] view = new Object[2];
    Box user = new Box(view);
    Box order = new Box(user);
    view[0] = order;
    view[1] = user;

    assertThat(targets(Map.of("order", order, "user", user), view))
        .containsExactly("user", "order");
  }

  @Test
  void aTargetThatHoldsACopiedTargetIsCopiedTooAndOthersAreNot() throws Exception {
    Box line = new Box("line");
    Box order = new Box(line);
    Box invoice = new Box(order);
    Box user = new Box("user");
    Map<String, Object> others = Map.of("order", order, "invoice", invoice, "user", user);

    assertThat(targets(others, order, line, invoice, user)).containsExactly("user");
    assertThat(targets(others, user, invoice, order, line)).containsExactly("user");
  }

  @Test
  void aPartIsFoundLongBeforeItsTargetAndBehindHooks() throws Exception {
    List<Object> lines = new ArrayList<>();
    IntStream.range(0, 2000).forEach(i -> lines.add(new Hooked(new Box(i))));
    Map<String, Object> others = Map.of("order", new Box(lines.get(1)), "user", new Box(1));

    assertThat(targets(others, lines, others.get("order"), others.get("user")))
        .containsExactly("user");
  }
}
