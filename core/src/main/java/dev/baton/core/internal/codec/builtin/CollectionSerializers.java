package dev.baton.core.internal.codec.builtin;

import dev.baton.core.internal.codec.graph.FallbackException;
import dev.baton.core.internal.codec.graph.GraphReader.MissingClass;
import dev.baton.core.internal.codec.graph.TypeSerializer;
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
 * The JDK's collections, matched by exact class. Their class codes, 40 to 63, must never change.
 *
 * <p>Each is written as a flat array: its elements, or its keys and values in turn. Some append one
 * more value, a comparator or a flag. The array is filled before anything is written, which
 * shortens the time in which another thread's change can break the iteration.
 */
@SuppressWarnings({"JdkObsolete", "NonApiType"})
public final class CollectionSerializers {
  /** Which array, if any, Java serialization passes to a filter when it reads the collection. */
  private enum Storage {
    ARRAY,
    TABLE,
    NODES
  }

  private CollectionSerializers() {}

  public static List<TypeSerializer> all() {
    return Stream.of(collections(), maps(), unmodifiable()).flatMap(List::stream).toList();
  }

  private static List<TypeSerializer> collections() {
    return List.of(
        collection(40, ArrayList.class, Storage.ARRAY, v -> fill(new ArrayList<>(v.length), v)),
        collection(41, LinkedList.class, Storage.NODES, v -> fill(new LinkedList<>(), v)),
        collection(42, ArrayDeque.class, Storage.ARRAY, v -> fill(new ArrayDeque<>(v.length), v)),
        collection(43, CopyOnWriteArrayList.class, Storage.ARRAY, CopyOnWriteArrayList::new),
        collection(
            44, HashSet.class, Storage.TABLE, v -> fill(new HashSet<>(capacity(v.length)), v)),
        collection(
            45,
            LinkedHashSet.class,
            Storage.TABLE,
            v -> fill(new LinkedHashSet<>(capacity(v.length)), v)),
        of(
            46,
            TreeSet.class,
            Storage.NODES,
            set -> append(elements(set), ((SortedSet<?>) set).comparator()),
            SortedCollections::treeSet));
  }

  private static List<TypeSerializer> maps() {
    return List.of(
        map(47, HashMap.class, Storage.TABLE, v -> put(new HashMap<>(capacity(v.length / 2)), v)),
        of(
            48,
            LinkedHashMap.class,
            Storage.TABLE,
            map -> append(entries(map), flag(isAccessOrdered((LinkedHashMap<?, ?>) map))),
            v -> put(new LinkedHashMap<>(capacity(v.length / 2), 0.75f, isFlagSet(v)), v)),
        map(
            49,
            ConcurrentHashMap.class,
            Storage.NODES,
            v -> put(new ConcurrentHashMap<>(v.length / 2), v)),
        of(
            50,
            TreeMap.class,
            Storage.NODES,
            map -> append(entries(map), ((SortedMap<?, ?>) map).comparator()),
            SortedCollections::treeMap));
  }

  private static List<TypeSerializer> unmodifiable() {
    return List.of(
        collection(51, List.of(1).getClass(), Storage.ARRAY, List::of),
        of(
            52,
            List.of().getClass(),
            Storage.ARRAY,
            list -> append(elements(list), flag(allowsNull((List<?>) list))),
            v -> {
              Object[] elements = Arrays.copyOf(v, v.length - 1);
              return isFlagSet(v) ? Arrays.stream(elements).toList() : List.of(elements);
            }),
        collection(53, Set.of(1).getClass(), Storage.ARRAY, Set::of),
        collection(54, Set.of().getClass(), Storage.ARRAY, Set::of),
        map(55, Map.of(1, 1).getClass(), Storage.ARRAY, v -> Map.of(v[0], v[1])),
        map(56, Map.of().getClass(), Storage.ARRAY, CollectionSerializers::immutableMap),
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

  private static TypeSerializer collection(
      int code, Class<?> type, Storage storage, Function<Object[], Object> build) {
    return of(code, type, storage, CollectionSerializers::elements, build);
  }

  private static TypeSerializer map(
      int code, Class<?> type, Storage storage, Function<Object[], Object> build) {
    return of(code, type, storage, CollectionSerializers::entries, build);
  }

  private static TypeSerializer of(
      int code,
      Class<?> type,
      Storage storage,
      Function<Object, Object[]> flatten,
      Function<Object[], Object> build) {
    int valuesPerSlot = storage == Storage.TABLE && Map.class.isAssignableFrom(type) ? 2 : 1;
    Class<?> arrayType = storage == Storage.TABLE ? Map.Entry[].class : Object[].class;
    return TypeSerializer.builtIn(
        code,
        type,
        (graph, out, value) -> graph.writeAll(flatten.apply(value)),
        (graph, in) -> {
          int count = in.readCount(1);
          graph.guard().chargeArray(Object[].class, count);
          if (storage != Storage.NODES && count >= valuesPerSlot) {
            graph.guard().checkFilters(arrayType, count / valuesPerSlot);
          }
          Object[] values = new Object[count];
          MissingClass missing = graph.readAll(values);
          return missing == null ? build.apply(values) : missing;
        });
  }

  /** Iterates, because {@code toArray} pads with nulls if another thread removes elements. */
  private static Object[] elements(Object value) {
    Collection<?> collection = (Collection<?>) value;
    Object[] values = new Object[collection.size()];
    int count = 0;
    for (Object element : collection) {
      values[count++] = element;
    }
    return checkSize(values, count);
  }

  private static Object[] entries(Object value) {
    Map<?, ?> map = (Map<?, ?>) value;
    Object[] values = new Object[2 * map.size()];
    int count = 0;
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      values[count++] = entry.getKey();
      values[count++] = entry.getValue();
    }
    return checkSize(values, count);
  }

  private static Object[] checkSize(Object[] values, int count) {
    if (count != values.length) {
      throw FallbackException.INSTANCE;
    }
    return values;
  }

  private static Object[] append(Object[] values, @Nullable Object last) {
    Object[] longer = Arrays.copyOf(values, values.length + 1);
    longer[values.length] = last;
    return longer;
  }

  /** Not a Boolean, because a filter might reject that class if the application never uses it. */
  private static @Nullable Object flag(boolean set) {
    return set ? "" : null;
  }

  private static boolean isFlagSet(Object[] values) {
    return values[values.length - 1] != null;
  }

  private static int capacity(int size) {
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

  /** The JDK does not expose this flag, but a clone inherits it and shows it by its behaviour. */
  @SuppressWarnings("unchecked") // The clone is emptied before anything is put in.
  private static boolean isAccessOrdered(LinkedHashMap<?, ?> map) {
    Map<Object, Object> probe;
    try {
      probe = (Map<Object, Object>) map.clone();
    } catch (StackOverflowError e) {
      // Cloning hashes the keys, and one of them now contains itself.
      throw FallbackException.INSTANCE;
    }
    probe.clear();
    probe.put(1, 1);
    probe.put(2, 2);
    probe.put(1, 1);
    return probe.keySet().iterator().next().equals(2);
  }

  /** {@code Stream.toList} and {@code List.of} share a class; {@code copyOf} tells them apart. */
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
