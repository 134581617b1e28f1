package dev.baton.core.internal.codec.graph;

import dev.baton.core.internal.codec.io.Limits;
import java.util.Arrays;

/**
 * Assigns ids to objects by identity, from 0. The encoder looks up every object, and most are new.
 *
 * <p>The hash table holds only ids. The objects are in an array that is allocated for each graph,
 * because each store into a long-lived array would pay for the garbage collector's write barrier.
 */
final class ObjectIdTable {
  private static final int RETAINED_SLOTS = 4096;
  private static final Object[] NONE = {};

  /** An object's id plus one, or 0. Its length is a power of two, and it is at most 25% full. */
  private int[] table = new int[RETAINED_SLOTS];

  /** Each id's slot in the table, so that clearing touches only the slots in use. */
  private int[] slots = new int[RETAINED_SLOTS / 4];

  private Object[] objects = NONE;
  private int size;

  /** The next graph is likely to be as large as the last. */
  private int expected = 1;

  /** Returns the object's id. If it has none yet, assigns the next one and returns -1. */
  @SuppressWarnings("ReferenceEquality")
  int findOrAdd(Object object) {
    if (size == objects.length) {
      grow();
    }
    int mask = table.length - 1;
    int slot = System.identityHashCode(object) & mask;
    for (; table[slot] != 0; slot = (slot + 1) & mask) {
      if (objects[table[slot] - 1] == object) {
        return table[slot] - 1;
      }
    }
    if (size == Limits.MAX_OBJECTS) {
      throw Limits.tooManyObjects();
    }
    objects[size] = object;
    slots[size] = slot;
    table[slot] = ++size;
    return -1;
  }

  int size() {
    return size;
  }

  void clear() {
    if (size == 0) {
      return;
    }
    if (table.length > RETAINED_SLOTS) {
      table = new int[RETAINED_SLOTS];
      slots = new int[RETAINED_SLOTS / 4];
    } else {
      for (int i = 0; i < size; i++) {
        table[slots[i]] = 0;
      }
    }
    expected = Math.min(size + 1, slots.length);
    objects = NONE;
    size = 0;
  }

  private void grow() {
    objects = Arrays.copyOf(objects, size == 0 ? expected : 2 * size);
    if (objects.length > slots.length) {
      int count = size;
      slots = new int[2 * slots.length];
      table = new int[2 * table.length];
      size = 0;
      for (int i = 0; i < count; i++) {
        findOrAdd(objects[i]);
      }
    }
  }
}
