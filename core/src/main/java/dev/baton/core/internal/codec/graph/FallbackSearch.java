package dev.baton.core.internal.codec.graph;

import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.codec.io.Limits;
import java.lang.reflect.Field;
import java.util.Collection;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a reason why a value needs Java serialization, without writing anything. Not
 * thread-safe.
 *
 * <p>An attempt to use Kryo that fails late costs almost as much as the Java serialization that
 * follows. This search costs a small part of that, because it skips strings and primitives and
 * gives ids only to objects that lead to others. It meets objects in the writer's order and reports
 * only what would stop the writer too, so it never changes the choice of format.
 */
final class FallbackSearch {
  private final SerializerRegistry registry;
  private final ObjectIdTable entered = new ObjectIdTable();

  /** The ids of the objects that lead to the current one, by depth, from 1. */
  private final int[] path = new int[Limits.MAX_KRYO_DEPTH + 1];

  FallbackSearch(SerializerRegistry registry) {
    this.registry = registry;
  }

  /** If this returns false, the value may need Java serialization all the same. */
  boolean needsJava(Object value, AttributeValues others) {
    try {
      return hasUnsupportedField(value) || search(value, others, 1);
    } catch (IllegalAccessException | RuntimeException e) {
      // A limit, or a collection that another thread is changing. The writer deals with both.
      return false;
    } finally {
      entered.clear();
    }
  }

  /** This spares a small value, for which even the search is noticeable, most of it. */
  private boolean hasUnsupportedField(Object value) throws IllegalAccessException {
    TypeSerializer serializer = registry.forClass(value.getClass());
    if (serializer != null && serializer.writer instanceof ObjectWriter writer) {
      for (Field field : writer.objectFields) {
        Object content = field.get(value);
        if (content != null && registry.forClass(content.getClass()) == null) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean search(@Nullable Object object, AttributeValues others, int depth)
      throws IllegalAccessException {
    if (object == null || object instanceof String) {
      return false;
    }
    TypeSerializer serializer = registry.forClass(object.getClass());
    if (serializer == null || depth > Limits.MAX_KRYO_DEPTH || others.contains(object)) {
      return true;
    }
    if (isLeaf(object, serializer)) {
      return false;
    }
    int id = entered.findOrAdd(object);
    if (id >= 0) {
      return isOnPath(id, depth);
    }
    path[depth] = entered.size() - 1;
    if (serializer.writer instanceof ObjectWriter writer) {
      for (Field field : writer.objectFields) {
        if (search(field.get(object), others, depth + 1)) {
          return true;
        }
      }
      return false;
    }
    return searchContents(object, others, depth + 1);
  }

  private static boolean isLeaf(Object object, TypeSerializer serializer) {
    if (serializer.writer instanceof ObjectWriter writer) {
      return writer.objectFields.length == 0;
    }
    return serializer.code < TypeSerializer.FIRST_COLLECTION && !(object instanceof Object[]);
  }

  private boolean isOnPath(int id, int depth) {
    for (int i = 1; i < depth; i++) {
      if (path[i] == id) {
        return true;
      }
    }
    return false;
  }

  private boolean searchContents(Object container, AttributeValues others, int depth)
      throws IllegalAccessException {
    if (container instanceof Object[] array) {
      for (Object element : array) {
        if (search(element, others, depth)) {
          return true;
        }
      }
      return false;
    }
    if (container instanceof Collection<?> collection) {
      for (Object element : collection) {
        if (search(element, others, depth)) {
          return true;
        }
      }
      return container instanceof SortedSet<?> set && search(set.comparator(), others, depth);
    }
    for (Map.Entry<?, ?> entry : ((Map<?, ?>) container).entrySet()) {
      if (search(entry.getKey(), others, depth) || search(entry.getValue(), others, depth)) {
        return true;
      }
    }
    return container instanceof SortedMap<?, ?> map && search(map.comparator(), others, depth);
  }
}
