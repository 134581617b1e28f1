package dev.baton.core.internal.codec.io;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** The values of a session's attributes, which an encoding recognises by identity. Immutable. */
public final class AttributeValues {
  public static final AttributeValues NONE = of(Map.of(), (name, value) -> true);

  private final Map<String, Object> byName;
  private final IdentityHashMap<Object, List<String>> names;
  private final BiPredicate<String, Object> filter;
  private final @Nullable String excluded;

  /** One bit for each value's hash. It rules out most objects of an encoding without a lookup. */
  private final long hashBits;

  private AttributeValues(
      Map<String, Object> byName,
      IdentityHashMap<Object, List<String>> names,
      BiPredicate<String, Object> filter,
      long hashBits,
      @Nullable String excluded) {
    this.byName = byName;
    this.names = names;
    this.filter = filter;
    this.hashBits = hashBits;
    this.excluded = excluded;
  }

  /**
   * Takes over the map, which must not change afterwards.
   *
   * @param filter which attributes count. It may be slow, so it is asked only about a match
   */
  public static AttributeValues of(Map<String, Object> byName, BiPredicate<String, Object> filter) {
    IdentityHashMap<Object, List<String>> names = new IdentityHashMap<>(2 * byName.size());
    byName.forEach(
        (name, value) -> names.computeIfAbsent(value, unused -> new ArrayList<>(1)).add(name));
    long hashBits = 0;
    for (Object value : byName.values()) {
      hashBits |= hashBit(value);
    }
    return new AttributeValues(byName, names, filter, hashBits, null);
  }

  private static long hashBit(Object object) {
    return 1L << (System.identityHashCode(object) & 63);
  }

  /** Returns the values without the attribute that is being encoded. */
  public AttributeValues except(String name) {
    return byName.size() == (byName.containsKey(name) ? 1 : 0)
        ? NONE
        : new AttributeValues(byName, names, filter, hashBits, name);
  }

  public @Nullable Object get(String name) {
    return byName.get(name);
  }

  public boolean contains(Object object) {
    return hashBits != 0
        && (hashBits & hashBit(object)) != 0
        && names.containsKey(object)
        && !namesOf(object).isEmpty();
  }

  /** Returns the names in a fixed order, so that equal sessions give equal bytes. */
  public List<String> namesOf(Object object) {
    List<String> found = new ArrayList<>(0);
    for (String name : names.getOrDefault(object, List.of())) {
      if (!name.equals(excluded) && filter.test(name, object)) {
        found.add(name);
      }
    }
    found.sort(null);
    return found;
  }
}
