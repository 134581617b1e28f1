package dev.baton.core.internal.codec.graph;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Remembers where the Kryo format last gave up on a value of each class. Thread-safe.
 *
 * <p>A failed attempt can cost a third as much as the Java serialization that follows, and the next
 * value usually has its obstacle in the same place. Looking there first takes a few steps. It never
 * changes the choice of format, because the attempt is skipped only if an obstacle is found.
 */
final class FallbackPaths {
  /** For each object from the root on, which of its references leads on, counted from 1. */
  private final Map<Class<?>, int[]> byRootClass = new ConcurrentHashMap<>();

  void remember(Object root, int[] path) {
    byRootClass.put(root.getClass(), path);
  }

  /** Whether the remembered path leads to a cycle, or to an object that Kryo cannot write. */
  @SuppressWarnings("ReferenceEquality")
  boolean leadsToObstacle(Object root, GraphWriter graph) {
    int[] path = byRootClass.get(root.getClass());
    if (path == null) {
      return false;
    }
    Object[] visited = new Object[path.length];
    Object current = root;
    for (int step = 0; current != null; step++) {
      TypeSerializer serializer = graph.registry.forClass(current.getClass());
      if (serializer == null || graph.isOtherAttribute(current)) {
        return true;
      }
      for (int i = 0; i < step; i++) {
        if (visited[i] == current) {
          return true;
        }
      }
      if (step == path.length) {
        break;
      }
      visited[step] = current;
      current = graph.referenceOf(current, serializer, path[step]);
    }
    byRootClass.remove(root.getClass(), path);
    return false;
  }
}
