package dev.baton.core.internal.codec;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Describes a graph as text: classes, values, order, behaviour, and which references are shared.
 */
final class GraphDump {
  private final Map<Object, Integer> seen = new IdentityHashMap<>();
  private final StringBuilder text = new StringBuilder();

  private GraphDump() {}

  static String of(Object value) {
    GraphDump shape = new GraphDump();
    shape.add(value);
    return shape.text.toString();
  }

  private void add(Object value) {
    if (value == null) {
      text.append("null ");
      return;
    }
    Class<?> type = value.getClass();
    // The JDK's factories share some immutable values, so only a string's identity is compared.
    if (!AttributeCodec.isImmutable(value) || (value instanceof String s && !s.isEmpty())) {
      Integer earlier = seen.putIfAbsent(value, seen.size());
      if (earlier != null) {
        text.append('#').append(earlier).append(' ');
        return;
      }
    }
    text.append(Proxy.isProxyClass(type) ? Arrays.toString(type.getInterfaces()) : type.getName());
    text.append('(');
    if (type.isArray()) {
      IntStream.range(0, Array.getLength(value)).forEach(i -> add(Array.get(value, i)));
    } else if (Proxy.isProxyClass(type)) {
      add(Proxy.getInvocationHandler(value));
    } else if (value instanceof Map<?, ?> map) {
      addMap(map);
    } else if (value instanceof Collection<?> collection) {
      addCollection(collection);
    } else if (value instanceof Supplier<?> supplier) {
      add(supplier.get());
    } else if (value instanceof Enum<?> || type.getClassLoader() == null || value instanceof Date) {
      text.append(leaf(value));
    }
    if (!(value instanceof Enum<?>) && !Proxy.isProxyClass(type)) {
      addFields(value);
    }
    text.append(") ");
  }

  private static String leaf(Object value) {
    if (value instanceof Date date) {
      return date.toInstant().toString();
    }
    if (value instanceof Pattern pattern) {
      return pattern + "/" + pattern.flags();
    }
    return value.toString().replaceAll("@\\p{XDigit}+", "");
  }

  private void addMap(Map<?, ?> map) {
    List<Map.Entry<?, ?>> entries = new ArrayList<>(map.entrySet());
    if (map instanceof SortedMap<?, ?> sorted) {
      add(sorted.comparator());
    } else if (map instanceof LinkedHashMap<?, ?> linked && map.size() > 1) {
      Map<?, ?> copy = (Map<?, ?>) linked.clone();
      Object first = entries.get(0).getKey();
      copy.get(first);
      text.append(copy.keySet().iterator().next() == first ? "by insertion " : "by access ");
    } else if (map.size() > 1) {
      entries.sort(Comparator.comparing(entry -> of(entry.getKey())));
    }
    for (Map.Entry<?, ?> entry : entries) {
      add(entry.getKey());
      add(entry.getValue());
    }
  }

  private void addCollection(Collection<?> collection) {
    List<Object> elements = new ArrayList<>(collection);
    if (collection instanceof SortedSet<?> sorted) {
      add(sorted.comparator());
    } else if (collection instanceof List<?> list) {
      try {
        text.append(list.indexOf(null)).append(' ');
      } catch (NullPointerException e) {
        text.append("rejects null ");
      }
    } else if (collection instanceof Set<?> && !(collection instanceof LinkedHashSet<?>)) {
      elements.sort(Comparator.comparing(GraphDump::of));
    }
    elements.forEach(this::add);
  }

  private void addFields(Object value) {
    for (Class<?> c = value.getClass(); c.getClassLoader() != null; c = c.getSuperclass()) {
      for (Field field : c.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers()) && field.trySetAccessible()) {
          text.append(field.getName()).append('=');
          try {
            add(field.get(value));
          } catch (IllegalAccessException e) {
            throw new AssertionError(e);
          }
        }
      }
    }
  }
}
