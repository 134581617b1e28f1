package dev.baton.core.internal.codec.graph;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Remembers which classes of value have lately needed Java serialization, so that only those pay
 * for a {@link FallbackSearch}. Thread-safe.
 */
final class FallbackHistory {
  /** About as many searches as cost the same as one failed attempt to use Kryo. */
  private static final Integer FRUITLESS_SEARCHES = 16;

  private final Map<Class<?>, Integer> searchesLeft = new ConcurrentHashMap<>();

  boolean suggestsSearch(Object value) {
    return searchesLeft.containsKey(value.getClass());
  }

  void neededJava(Object value) {
    // Reading first keeps parallel requests off the map's locks.
    if (!FRUITLESS_SEARCHES.equals(searchesLeft.get(value.getClass()))) {
      searchesLeft.put(value.getClass(), FRUITLESS_SEARCHES);
    }
  }

  void searchedInVain(Object value) {
    searchesLeft.computeIfPresent(value.getClass(), (type, left) -> left == 1 ? null : left - 1);
  }
}
