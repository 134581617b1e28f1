package dev.baton.core.internal.codec;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Rebuilds sorted collections in the stored order without comparing anything, as Java serialization
 * does: a comparator that leans on transient state would otherwise merge elements. The JDK's copy
 * constructors do that for a sorted source, and ask it only for comparator, size and iterator.
 */
@SuppressWarnings("JdkObsolete") // The copy constructors take SortedSet and SortedMap.
final class Presorted {
  private Presorted() {}

  /** Takes the elements and then the comparator. */
  static Object treeSet(Object[] values) {
    return new TreeSet<>(new Elements(values));
  }

  /** Takes keys and values in turn, and then the comparator. */
  static Object treeMap(Object[] values) {
    return new TreeMap<>(new Entries(values));
  }

  @SuppressWarnings("unchecked") // It is the comparator that these elements were stored with.
  private static Comparator<Object> comparatorIn(Object[] values) {
    return (Comparator<Object>) values[values.length - 1];
  }

  private static final class Elements extends AbstractSet<Object> implements SortedSet<Object> {
    private final Object[] values;

    Elements(Object[] values) {
      this.values = values;
    }

    @Override
    public Comparator<Object> comparator() {
      return comparatorIn(values);
    }

    @Override
    public int size() {
      return values.length - 1;
    }

    @Override
    public Iterator<Object> iterator() {
      return Arrays.asList(values).subList(0, size()).iterator();
    }

    @Override
    public SortedSet<Object> subSet(Object from, Object to) {
      throw new UnsupportedOperationException();
    }

    @Override
    public SortedSet<Object> headSet(Object to) {
      throw new UnsupportedOperationException();
    }

    @Override
    public SortedSet<Object> tailSet(Object from) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Object first() {
      throw new UnsupportedOperationException();
    }

    @Override
    public Object last() {
      throw new UnsupportedOperationException();
    }
  }

  private static final class Entries extends AbstractMap<Object, Object>
      implements SortedMap<Object, Object> {
    private final Object[] values;

    Entries(Object[] values) {
      this.values = values;
    }

    @Override
    public Comparator<Object> comparator() {
      return comparatorIn(values);
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
      return new AbstractSet<>() {
        @Override
        public int size() {
          return (values.length - 1) / 2;
        }

        @Override
        public Iterator<Map.Entry<Object, Object>> iterator() {
          return IntStream.range(0, size())
              .<Map.Entry<Object, Object>>mapToObj(
                  i -> new SimpleEntry<>(values[2 * i], values[2 * i + 1]))
              .iterator();
        }
      };
    }

    @Override
    public SortedMap<Object, Object> subMap(Object from, Object to) {
      throw new UnsupportedOperationException();
    }

    @Override
    public SortedMap<Object, Object> headMap(Object to) {
      throw new UnsupportedOperationException();
    }

    @Override
    public SortedMap<Object, Object> tailMap(Object from) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Object firstKey() {
      throw new UnsupportedOperationException();
    }

    @Override
    public Object lastKey() {
      throw new UnsupportedOperationException();
    }
  }
}
