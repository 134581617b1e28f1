package dev.baton.core.internal.codec.builtin;

import java.util.AbstractMap.SimpleEntry;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.Spliterators;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Rebuilds sorted collections in their stored order without comparing anything, as Java
 * serialization does. A comparator that depends on transient state could otherwise merge elements.
 *
 * <p>The JDK's copy constructors do this for a sorted source, of which they use only the
 * comparator, size and iterator. The sources here override just those, to present the array.
 */
@SuppressWarnings("serial") // The sources are never serialized.
final class SortedCollections {
  private SortedCollections() {}

  /** Takes the elements, followed by the comparator. */
  static Object treeSet(Object[] values) {
    return new TreeSet<>(
        new TreeSet<>(comparatorIn(values)) {
          @Override
          public int size() {
            return values.length - 1;
          }

          @Override
          public Iterator<Object> iterator() {
            return Spliterators.iterator(Arrays.spliterator(values, 0, size()));
          }
        });
  }

  /** Takes keys and values in turn, followed by the comparator. */
  static Object treeMap(Object[] values) {
    return new TreeMap<>(
        new TreeMap<Object, Object>(comparatorIn(values)) {
          @Override
          public int size() {
            return (values.length - 1) / 2;
          }

          @Override
          public Set<Map.Entry<Object, Object>> entrySet() {
            return entries(values, size());
          }
        });
  }

  private static Set<Map.Entry<Object, Object>> entries(Object[] values, int size) {
    return new AbstractSet<>() {
      @Override
      public int size() {
        return size;
      }

      @Override
      public Iterator<Map.Entry<Object, Object>> iterator() {
        return IntStream.range(0, size)
            .<Map.Entry<Object, Object>>mapToObj(
                i -> new SimpleEntry<>(values[2 * i], values[2 * i + 1]))
            .iterator();
      }
    };
  }

  @SuppressWarnings("unchecked") // It is the comparator that these elements were stored with.
  private static Comparator<Object> comparatorIn(Object[] values) {
    return (Comparator<Object>) values[values.length - 1];
  }
}
