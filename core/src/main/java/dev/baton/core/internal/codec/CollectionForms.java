package dev.baton.core.internal.codec;

import dev.baton.core.internal.codec.GraphReader.Missing;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's collections, by exact class. They have class codes 40 to 63, for good.
 *
 * <p>Each is written as a flat run of values: its elements, or its keys and values in turn, and for
 * some a last value that says how it behaves. The run is copied before anything is written, which
 * keeps the time short in which another thread's change could break the iteration.
 */
@SuppressWarnings({"JdkObsolete", "NonApiType"})
final class CollectionForms {
  /** The array that Java serialization asks a filter about when it reads the collection. */
  private enum Storage {
    ARRAY,
    TABLE,
    NODES
  }

  private CollectionForms() {}

  static List<Form> all() {
    return Stream.of(collections(), maps(), fixed()).flatMap(List::stream).toList();
  }

  private static List<Form> collections() {
    return List.of(
        collection(40, ArrayList.class, Storage.ARRAY, v -> fill(new ArrayList<>(v.length), v)),
        collection(41, LinkedList.class, Storage.NODES, v -> fill(new LinkedList<>(), v)),
        collection(42, ArrayDeque.class, Storage.ARRAY, v -> fill(new ArrayDeque<>(v.length), v)),
        collection(43, CopyOnWriteArrayList.class, Storage.ARRAY, CopyOnWriteArrayList::new),
        collection(44, HashSet.class, Storage.TABLE, v -> fill(new HashSet<>(table(v.length)), v)),
        collection(
            45,
            LinkedHashSet.class,
            Storage.TABLE,
            v -> fill(new LinkedHashSet<>(table(v.length)), v)),
        form(
            46,
            TreeSet.class,
            Storage.NODES,
            set -> elements(set, ((SortedSet<?>) set).comparator()),
            Presorted::treeSet));
  }

  private static List<Form> maps() {
    return List.of(
        map(47, HashMap.class, Storage.TABLE, v -> put(new HashMap<>(table(v.length / 2)), v)),
        form(
            48,
            LinkedHashMap.class,
            Storage.TABLE,
            map -> entries(map, mark(isAccessOrdered((LinkedHashMap<?, ?>) map))),
            v -> put(new LinkedHashMap<>(table(v.length / 2), 0.75f, isMarked(v)), v)),
        map(
            49,
            ConcurrentHashMap.class,
            Storage.NODES,
            v -> put(new ConcurrentHashMap<>(v.length / 2), v)),
        form(
            50,
            TreeMap.class,
            Storage.NODES,
            map -> entries(map, ((SortedMap<?, ?>) map).comparator()),
            Presorted::treeMap));
  }

  private static List<Form> fixed() {
    return List.of(
        collection(51, List.of(1).getClass(), Storage.ARRAY, List::of),
        form(
            52,
            List.of().getClass(),
            Storage.ARRAY,
            list -> elements(list, mark(allowsNull((List<?>) list))),
            v -> {
              Object[] elements = Arrays.copyOf(v, v.length - 1);
              return isMarked(v) ? Arrays.stream(elements).toList() : List.of(elements);
            }),
        collection(53, Set.of(1).getClass(), Storage.ARRAY, Set::of),
        collection(54, Set.of().getClass(), Storage.ARRAY, Set::of),
        map(55, Map.of(1, 1).getClass(), Storage.ARRAY, v -> Map.of(v[0], v[1])),
        map(56, Map.of().getClass(), Storage.ARRAY, CollectionForms::immutableMap),
        collection(
            57, Collections.emptyList().getClass(), Storage.NODES, v -> Collections.emptyList()),
        collection(
            58, Collections.emptySet().getClass(), Storage.NODES, v -> Collections.emptySet()),
        map(59, Collections.emptyMap().getClass(), Storage.NODES, v -> Collections.emptyMap()),
        collection(
            60,
            Collections.singletonList(1).getClass(),
            Storage.NODES,
            v -> Collections.singletonList(v[0])),
        collection(
            61,
            Collections.singleton(1).getClass(),
            Storage.NODES,
            v -> Collections.singleton(v[0])),
        map(
            62,
            Collections.singletonMap(1, 1).getClass(),
            Storage.NODES,
            v -> Collections.singletonMap(v[0], v[1])));
  }

  private static Form collection(
      int code, Class<?> type, Storage storage, Function<Object[], Object> build) {
    return form(code, type, storage, collection -> elements(collection), build);
  }

  private static Form map(
      int code, Class<?> type, Storage storage, Function<Object[], Object> build) {
    return form(code, type, storage, map -> entries(map), build);
  }

  private static Form form(
      int code,
      Class<?> type,
      Storage storage,
      Function<Object, Object[]> flatten,
      Function<Object[], Object> build) {
    int valuesPerSlot = storage == Storage.TABLE && Map.class.isAssignableFrom(type) ? 2 : 1;
    Class<?> arrayType = storage == Storage.TABLE ? Map.Entry[].class : Object[].class;
    return Form.builtIn(
        code,
        type,
        (graph, out, value) -> ArrayForms.writeObjects(graph, out, flatten.apply(value)),
        (graph, in) -> {
          int count = in.readCount(1);
          graph.guard().charge(Object[].class, count);
          if (storage != Storage.NODES && count >= valuesPerSlot) {
            graph.guard().ask(arrayType, count / valuesPerSlot);
          }
          Object[] values = new Object[count];
          Missing missing = graph.readAll(values);
          return missing == null ? build.apply(values) : missing;
        });
  }

  /** Iterates, because {@code toArray} would pad with nulls where another thread removes. */
  private static Object[] elements(Object value) {
    Collection<?> collection = (Collection<?>) value;
    Object[] values = new Object[collection.size()];
    int count = 0;
    for (Object element : collection) {
      values[count++] = element;
    }
    return complete(values, count);
  }

  private static Object[] entries(Object value) {
    Map<?, ?> map = (Map<?, ?>) value;
    Object[] values = new Object[2 * map.size()];
    int count = 0;
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      values[count++] = entry.getKey();
      values[count++] = entry.getValue();
    }
    return complete(values, count);
  }

  private static Object[] elements(Object collection, @Nullable Object last) {
    return append(elements(collection), last);
  }

  private static Object[] entries(Object map, @Nullable Object last) {
    return append(entries(map), last);
  }

  private static Object[] complete(Object[] values, int count) {
    if (count != values.length) {
      throw NeedsJava.INSTANCE;
    }
    return values;
  }

  private static Object[] append(Object[] values, @Nullable Object last) {
    Object[] longer = Arrays.copyOf(values, values.length + 1);
    longer[values.length] = last;
    return longer;
  }

  /** Not a Boolean, which a filter might refuse although the application never stored one. */
  private static @Nullable Object mark(boolean flag) {
    return flag ? "" : null;
  }

  private static boolean isMarked(Object[] values) {
    return values[values.length - 1] != null;
  }

  private static int table(int size) {
    return Math.max(16, (int) (size / 0.75f + 1));
  }

  private static Object fill(Collection<Object> collection, Object[] values) {
    Collections.addAll(collection, values);
    return collection;
  }

  private static Object put(Map<Object, Object> map, Object[] values) {
    for (int i = 0; i + 1 < values.length; i += 2) {
      map.put(values[i], values[i + 1]);
    }
    return map;
  }

  private static Object immutableMap(Object[] values) {
    Map.Entry<?, ?>[] entries = new Map.Entry<?, ?>[values.length / 2];
    Arrays.setAll(entries, i -> Map.entry(values[2 * i], values[2 * i + 1]));
    return Map.ofEntries(entries);
  }

  /** The JDK keeps the flag to itself, but a clone inherits it and can be tried out. */
  @SuppressWarnings("unchecked") // The clone is emptied before anything is put in.
  private static boolean isAccessOrdered(LinkedHashMap<?, ?> map) {
    Map<Object, Object> probe;
    try {
      probe = (Map<Object, Object>) map.clone();
    } catch (StackOverflowError e) {
      // Cloning hashes the keys, and one of them has come to contain itself.
      throw NeedsJava.INSTANCE;
    }
    probe.clear();
    probe.put(1, 1);
    probe.put(2, 2);
    probe.put(1, 1);
    return probe.keySet().iterator().next().equals(2);
  }

  /** {@code Stream.toList} and {@code List.of} share a class; only the latter is its own copy. */
  @SuppressWarnings("ReferenceEquality")
  private static boolean allowsNull(List<?> list) {
    for (Object element : list) {
      if (element == null) {
        return true;
      }
    }
    return List.copyOf(list) != list;
  }
}
