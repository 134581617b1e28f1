package dev.baton.core.internal.codec.jdk;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Copies the JDK's unsynchronized collections when another thread changes them during Java
 * serialization. A shallow copy takes a small fraction of the time that writing the elements does,
 * so it can be made between two changes. Only exact classes qualify: a subclass has its own state.
 */
@SuppressWarnings({"JdkObsolete", "NonApiType"})
final class BusyCollections {
  private static final int COPY_ATTEMPTS = 20;

  /** A clone keeps the comparator, the load factor and the access order, and fails fast. */
  private static final Map<Class<?>, UnaryOperator<Object>> COPIERS =
      Map.of(
          ArrayList.class, list -> copyOfList((ArrayList<?>) list),
          LinkedList.class, list -> new LinkedList<>(elements((Collection<?>) list)),
          ArrayDeque.class, deque -> new ArrayDeque<>(elements((Collection<?>) deque)),
          HashSet.class, set -> ((HashSet<?>) set).clone(),
          LinkedHashSet.class, set -> ((HashSet<?>) set).clone(),
          TreeSet.class, set -> ((TreeSet<?>) set).clone(),
          HashMap.class, map -> ((HashMap<?, ?>) map).clone(),
          LinkedHashMap.class, map -> ((HashMap<?, ?>) map).clone(),
          TreeMap.class, map -> ((TreeMap<?, ?>) map).clone());

  private BusyCollections() {}

  /** Whether the object's {@code writeObject} overlooks a concurrent change. */
  static boolean overlooksChanges(Object object) {
    return object instanceof HashMap
        || object instanceof HashSet
        || object instanceof TreeMap
        || object instanceof TreeSet
        || object instanceof LinkedList
        || object instanceof ArrayDeque;
  }

  /** Returns a shallow copy of the same class, or null if the object is no such collection. */
  static @Nullable Object copy(Object object) {
    UnaryOperator<Object> copier = COPIERS.get(object.getClass());
    for (int attempt = 1; copier != null; attempt++) {
      try {
        return copier.apply(object);
      } catch (RuntimeException e) {
        // A collection that is in the middle of a change can fail with any exception.
        if (attempt == COPY_ATTEMPTS) {
          throw new ConcurrentModificationException(e);
        }
        Thread.onSpinWait();
      }
    }
    return null;
  }

  /** Uses no iterator, so that it succeeds however fast another thread appends. */
  @SuppressWarnings("ReferenceEquality")
  private static Object copyOfList(ArrayList<?> list) {
    Object[] elements = list.toArray();
    for (int i = 0; i < elements.length; i++) {
      if (list.get(i) != elements[i]) {
        throw new ConcurrentModificationException();
      }
    }
    return new ArrayList<>(Arrays.asList(elements));
  }

  private static List<Object> elements(Collection<?> collection) {
    int size = collection.size();
    List<Object> elements = new ArrayList<>(size);
    for (Object element : collection) {
      elements.add(element);
    }
    if (elements.size() != size) {
      throw new ConcurrentModificationException();
    }
    return elements;
  }
}
