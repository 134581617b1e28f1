package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.chain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.graph.GraphWriter;
import dev.baton.core.internal.codec.graph.SerializerRegistry;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.codec.io.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** The search that spares a value a failed attempt to use Kryo must agree with that attempt. */
class FallbackSearchTest {
  private final GraphWriter writer =
      new GraphWriter(new SerializerRegistry(Codecs.LOADER, AttributeCodec.BUILT_INS));
  private AttributeValues others = AttributeValues.NONE;

  @Test
  void aHookIsFoundWhereverItIs() {
    for (Object value :
        List.of(
            List.of(new Cart(100), "text", new Hooked(1)),
            Map.of("key", new Hooked(1)),
            Map.of(new Hooked(1), "value"),
            new Object[] {1, null, new Box(new Hooked(1))},
            new TreeSet<>(String.CASE_INSENSITIVE_ORDER),
            new TreeMap<>(String.CASE_INSENSITIVE_ORDER))) {
      assertThat(isFound(value)).as("in %s", value.getClass()).isTrue();
    }
  }

  @Test
  void aCycleIsFoundButASharedObjectIsNoCycle() {
    List<Object> cycle = new ArrayList<>();
    cycle.add(new Box(cycle));
    // This has 2^40 paths.
    Object shared = chain(40, inner -> new Object[] {inner, inner});

    assertThat(isFound(cycle)).isTrue();
    assertThat(isFound(shared)).isFalse();
  }

  @Test
  void anotherAttributeIsFound() {
    int[] other = {1};
    others = AttributeValues.of(Map.of("other", other), (name, value) -> true);

    assertThat(isFound(List.of(new Cart(3), other))).isTrue();
  }

  @Test
  void theDepthLimitIsTheWritersOwn() {
    assertThat(isFound(chain(Limits.MAX_KRYO_DEPTH - 1, Box::new))).isFalse();
    assertThat(isFound(chain(Limits.MAX_KRYO_DEPTH, Box::new))).isTrue();
  }

  @Test
  void nothingIsFoundInAValueThatKryoCanWrite() {
    // One sample is a chain of boxes that has no room for another.
    assertThat(Samples.kryo())
        .noneMatch(value -> isFound(value instanceof Box box ? box.content : value));
  }

  @Test
  void theSearchAgreesWithTheWriterOnRandomGraphs() {
    int found = 0;
    for (long seed = 0; seed < 2000; seed++) {
      found += isFound(RandomGraph.of(seed)) ? 1 : 0;
    }
    assertThat(found).isPositive();
  }

  @Test
  void aClassWhoseValuesNoLongerNeedJavaIsNoLongerSearched() {
    Box hooked = new Box(new Hooked(1));
    assertThat(isFound(hooked.content)).isTrue();

    for (int i = 0; i < 100; i++) {
      writer.isKnownToNeedJava(new Box(i), others);
    }

    assertThat(writer.isKnownToNeedJava(hooked, others)).isFalse();
  }

  /** Searches a box with the value, and checks that the writer fails on what is found. */
  private boolean isFound(Object value) {
    // Only a class that has needed Java serialization is searched.
    writer.tryEncode(new Box(new Hooked(1)), others, null);
    Box root = new Box(value);
    boolean found = writer.isKnownToNeedJava(root, others);
    assertThat(found && writer.tryEncode(root, others, null)).as("found, but written").isFalse();
    writer.output().clear();
    return found;
  }
}
