package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.Beans.Box;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.sql.Timestamp;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@SuppressWarnings({"serial", "JdkObsolete"})
class BusyCollectionTest {
  private static final AttributeCodec CODEC = codec(Serialization.AUTO);

  /** Lets another thread make a change each time that it is written, so every attempt meets one. */
  private static final class Line implements Serializable, Comparable<Line> {
    final int number;
    final Timestamp time = new Timestamp(0);
    transient Runnable meanwhile;

    Line(int number) {
      this.number = number;
    }

    Line interruptedBy(Runnable change) {
      meanwhile = change;
      return this;
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      if (meanwhile != null) {
        CompletableFuture.runAsync(meanwhile, task -> new Thread(task).start()).join();
      }
    }

    @Override
    public int compareTo(Line other) {
      return Integer.compare(number, other.number);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Line line && line.number == number;
    }

    @Override
    public int hashCode() {
      return number;
    }
  }

  private static final class OwnList extends ArrayList<Line> {}

  /** Changes once, after its hook has written the size and before it has an iterator. */
  private static final class LateMap extends TreeMap<Integer, String> {
    transient Runnable change;

    @Override
    public Set<Map.Entry<Integer, String>> entrySet() {
      if (change != null) {
        change.run();
        change = null;
      }
      return super.entrySet();
    }
  }

  static Stream<Collection<Line>> collections() {
    return Stream.of(
        new ArrayList<>(),
        new LinkedList<>(),
        new ArrayDeque<>(),
        new HashSet<>(),
        new LinkedHashSet<>(),
        new TreeSet<>());
  }

  static Stream<Map<Integer, Line>> maps() {
    return Stream.of(new HashMap<>(), new LinkedHashMap<>(), new TreeMap<>());
  }

  @ParameterizedTest
  @MethodSource("collections")
  void aCollectionThatKeepsGrowingIsWrittenAsItWasAtOneMoment(Collection<Line> lines)
      throws Exception {
    lines.add(new Line(0).interruptedBy(() -> lines.add(new Line(lines.size()))));
    lines.addAll(lines(1, 3000));

    Collection<Line> copy = roundTrip(lines);

    assertThat(copy).hasSameClassAs(lines).hasSizeBetween(3000, lines.size() - 1);
    assertThat(List.copyOf(copy)).isEqualTo(lines(0, copy.size()));
  }

  @ParameterizedTest
  @MethodSource("collections")
  void aCollectionThatKeepsShrinkingStaysReadable(Collection<Line> lines) throws Exception {
    lines.add(new Line(0).interruptedBy(() -> lines.remove(new Line(lines.size() - 1))));
    lines.addAll(lines(1, 10));

    Collection<Line> copy = roundTrip(lines);

    assertThat(new ArrayList<>(copy)).isEqualTo(lines(0, lines.size() + 1));
  }

  @ParameterizedTest
  @MethodSource("maps")
  void aMapThatKeepsShrinkingStaysReadable(Map<Integer, Line> lines) throws Exception {
    lines(0, 10).forEach(line -> lines.put(line.number, line));
    lines.get(0).interruptedBy(() -> lines.remove(lines.size() - 1));

    Map<Integer, Line> copy = roundTrip(lines);

    assertThat(copy).hasSameClassAs(lines);
    assertThat(copy.values()).containsExactlyElementsOf(lines(0, lines.size() + 1));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aTreeMapThatChangesRightAfterWritingItsSizeLosesNoEntry(boolean grows) throws Exception {
    LateMap map = new LateMap();
    map.putAll(Map.of(1, "one", 2, "two"));
    map.change = grows ? () -> map.put(0, "zero") : () -> map.remove(1);

    Map<Integer, String> copy = roundTrip(map);

    assertThat(copy).hasSize(grows ? 3 : 1).isEqualTo(map);
  }

  @Test
  void copiesKeepSharingCyclesComparatorsAndAccessOrder() throws Exception {
    List<Object> busy = new ArrayList<>();
    TreeSet<String> sorted = new TreeSet<>(Comparator.reverseOrder());
    sorted.addAll(List.of("a", "b"));
    Map<String, Object> recent = new LinkedHashMap<>(4, 1, true);
    recent.put("first", busy);
    recent.put("second", sorted);
    Collections.addAll(busy, new Box(busy), sorted, recent, Collections.synchronizedList(busy));
    busy.add(new Line(0).interruptedBy(() -> busy.add("more")));

    List<Object> copy = roundTrip(busy);

    assertThat(((Box) copy.get(0)).content == copy).isTrue();
    assertThat(((TreeSet<?>) copy.get(1)).comparator()).isEqualTo(Comparator.reverseOrder());
    Map<?, ?> recentCopy = (Map<?, ?>) copy.get(2);
    assertThat(recentCopy.get("second")).isSameAs(copy.get(1));
    assertThat(recentCopy.get("first") == copy).isTrue();
    assertThat(recentCopy.keySet().toArray()).containsExactly("second", "first");
    copy.add("seen through the wrapper");
    assertThat(((List<?>) copy.get(3)).size()).isEqualTo(copy.size());
  }

  @Test
  void aSubclassIsNotCopiedAndItsFailureIsTheDirectCause() {
    OwnList lines = new OwnList();
    lines.add(new Line(0).interruptedBy(() -> lines.add(new Line(1))));

    assertThatThrownBy(() -> CODEC.encode(lines))
        .isInstanceOf(CodecException.class)
        .hasCauseInstanceOf(ConcurrentModificationException.class);
  }

  private static List<Line> lines(int from, int to) {
    return IntStream.range(from, to).mapToObj(Line::new).toList();
  }

  @SuppressWarnings("unchecked")
  private static <T> T roundTrip(T value) throws CodecException {
    return (T) CODEC.decode(CODEC.encode(value));
  }
}
