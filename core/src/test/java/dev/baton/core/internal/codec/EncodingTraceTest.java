package dev.baton.core.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Colour;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.Beans.Item;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** However a value changes, replaying its trace must give the same bytes as a full encoding. */
class EncodingTraceTest {
  private static final int MAX_STEPS = 65_536;

  private final AttributeCodec codec = Codecs.codec(Serialization.AUTO);

  @Test
  void anUnchangedValueGivesTheSameArray() throws Exception {
    Cart cart = new Cart(20);
    EncodedValue first = again(cart, null);

    EncodedValue second = again(cart, first.trace());

    assertThat(second.bytes()).isSameAs(first.bytes());
    assertThat(second.trace()).isNotNull().isSameAs(first.trace());
  }

  @Test
  void changedPrimitivesKeepTheTraceAndDoNotModifyTheOldBytes() throws Exception {
    Cart cart = new Cart(20);
    Date date = new Date(1_800_000_000_000L);
    AtomicLong count = new AtomicLong();
    int[] numbers = {1, 2, 3};
    Object value = List.of(cart, date, count, numbers);
    EncodedValue last = again(value, null);

    for (Runnable change :
        List.<Runnable>of(
            () -> cart.items.get(19).quantity++,
            () -> date.setTime(date.getTime() + 1),
            count::incrementAndGet,
            () -> numbers[2] = Integer.MIN_VALUE)) {
      byte[] before = last.bytes().clone();
      change.run();
      EncodedValue next = again(value, last.trace());

      assertThat(next.trace()).isNotNull();
      assertThat(next.bytes()).isNotEqualTo(before);
      assertThat(last.bytes()).isEqualTo(before);
      last = next;
    }
  }

  @Test
  void changedVarintLengthsAreDetectedEvenIfTheirSumIsTheSame() throws Exception {
    Cart cart = new Cart(3);
    cart.items.get(2).quantity = 1000;
    EncodingTrace trace = again(cart, null).trace();

    cart.items.get(1).quantity = 1000;
    cart.items.get(2).quantity = 1;

    assertThat(again(cart, trace).trace()).isNull();
  }

  @Test
  void aNumberMayOutgrowTheBuffer() throws Exception {
    for (int padding = 3950; padding < 4100; padding++) {
      AttributeCodec fresh = Codecs.codec(Serialization.AUTO);
      AtomicLong count = new AtomicLong();
      Object value = List.of(new byte[padding], count, "end");
      EncodingTrace trace = fresh.encodeAgain(value, null).trace();

      count.set(Long.MAX_VALUE);

      assertThat(fresh.encodeAgain(value, trace).bytes()).isEqualTo(codec.encode(value));
    }
  }

  @Test
  void anEqualObjectIsNotTheSameOne() throws Exception {
    String text = "shared";
    List<Object> list = new ArrayList<>(List.of(text, text));
    EncodedValue shared = again(list, null);

    list.set(1, new String(text));

    assertThat(again(list, shared.trace()).bytes()).isNotEqualTo(shared.bytes());
  }

  @Test
  void aReferenceThatMovesIntoTheAdjacentListAndClosesACycleIsDetected() throws Exception {
    List<Object> inner = new ArrayList<>(List.of("x"));
    List<Object> outer = new ArrayList<>(List.of(inner, inner));
    EncodingTrace trace = again(outer, null).trace();

    inner.add(outer.remove(1));

    assertThat(again(outer, trace).bytes()).startsWith(AttributeCodec.JAVA_TAG);
  }

  @Test
  void readingAnAccessOrderedMapIsAChange() throws Exception {
    Map<String, Integer> map = new LinkedHashMap<>(4, 0.75f, true);
    map.put("a", 1);
    map.put("b", 2);
    EncodedValue before = again(map, null);

    assertThat(map.get("a")).isOne();

    assertThat(again(map, before.trace()).bytes()).isNotEqualTo(before.bytes());
  }

  @Test
  void aValueThatBecomesUnserializableFailsWithoutAffectingLaterCalls() throws Exception {
    Box box = new Box("fine");
    EncodingTrace trace = again(box, null).trace();

    box.content = new Object();
    assertThatThrownBy(() -> codec.encodeAgain(box, trace))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining("java.lang.Object");

    box.content = "fine";
    assertThat(again(box, trace).trace()).isSameAs(trace);
  }

  @Test
  void javaSerializationAndVeryLargeGraphsGetNoTrace() throws Exception {
    assertThat(again(new Box(new Hooked("x")), null).trace()).isNull();
    assertThat(Codecs.codec(Serialization.JAVA).encodeAgain(new Cart(1), null).trace()).isNull();
    assertThat(again(new Object[MAX_STEPS - 1], null).trace()).isNotNull();
    assertThat(again(new Object[MAX_STEPS], null).trace()).isNull();
  }

  @Test
  void anyGraphFitsItsOwnTrace() throws Exception {
    for (long seed = 0; seed < 1500; seed++) {
      Object graph = RandomGraph.of(seed);
      EncodedValue first = again(graph, null);

      assertThat(first.trace() != null).isEqualTo(first.bytes()[0] == AttributeCodec.KRYO_TAG);
      assertThat(again(graph, first.trace()).trace()).as("seed %d", seed).isSameAs(first.trace());
    }
  }

  @Test
  void randomChangesAreAllFound() throws Exception {
    int replayed = 0;
    for (long seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      List<Object> root = new ArrayList<>(List.of(new Item(1), new ArrayList<>(), new Box(null)));
      EncodingTrace trace = null;
      for (int i = 0; i < 100; i++) {
        change(reachable(root), random);
        EncodingTrace next = again(root, trace).trace();
        replayed += trace != null && next != null ? 1 : 0;
        trace = next;
      }
    }
    assertThat(replayed).as("encodings that replayed a trace").isGreaterThan(1000);
  }

  @SuppressWarnings("unchecked")
  private static void change(List<Object> objects, Random random) {
    Object target = objects.get(random.nextInt(objects.size()));
    Object other =
        switch (random.nextInt(12)) {
          case 0 -> objects.get(random.nextInt(objects.size()));
          case 1 -> null;
          case 2 -> new ArrayList<>();
          case 3 -> new Box("boxed");
          case 4 -> new AtomicLong();
          case 5 -> new long[2];
          case 6 -> random.nextInt(200);
          default -> new Item(random.nextInt(3));
        };
    if (target instanceof Item item) {
      item.quantity = random.nextInt(80);
      item.colour = random.nextInt(10) == 0 ? Colour.GREEN : item.colour;
    } else if (target instanceof AtomicLong count) {
      count.set(random.nextLong() >> random.nextInt(64));
    } else if (target instanceof long[] numbers) {
      numbers[random.nextInt(2)] = random.nextLong();
    } else if (target instanceof Box box) {
      box.content = other;
    } else if (target instanceof ArrayList<?> list) {
      if (list.size() > 3 && random.nextBoolean()) {
        Collections.swap(list, 0, random.nextInt(list.size()));
        list.subList(list.size() - random.nextInt(2), list.size()).clear();
      } else {
        ((List<Object>) list).add(random.nextInt(list.size() + 1), other);
      }
    }
  }

  private static List<Object> reachable(Object root) {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Object> found = new ArrayList<>(List.of(root));
    seen.add(root);
    for (int i = 0; i < found.size(); i++) {
      List<?> children = found.get(i) instanceof List<?> list ? list : List.of();
      if (found.get(i) instanceof Box box) {
        children = Collections.singletonList(box.content);
      }
      children.stream().filter(child -> child != null && seen.add(child)).forEach(found::add);
    }
    return found;
  }

  private EncodedValue again(Object value, EncodingTrace last) throws CodecException {
    EncodedValue encoding = codec.encodeAgain(value, last);
    assertThat(encoding.bytes()).isEqualTo(codec.encode(value));
    return encoding;
  }
}
