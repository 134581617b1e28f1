package dev.baton.core.internal.codec;

import java.util.Arrays;

/**
 * Numbers objects by identity, from 0. An encoding asks it about every object, and most are new.
 *
 * <p>The hash table holds numbers, and the objects lie in an array that is made anew for each
 * graph: storing a reference in a long-lived array costs the collector's write barrier each time.
 */
final class Numbering {
  private static final int RETAINED_SLOTS = 4096;
  private static final Object[] NONE = {};

  /** An object's number plus one, or 0. A power of two long, and at most a quarter full. */
  private int[] table = new int[RETAINED_SLOTS];

  /** Each number's place in the table, so that clearing costs no more than filling did. */
  private int[] slots = new int[RETAINED_SLOTS / 4];

  private Object[] objects = NONE;
  private int size;

  /** The next graph is likely to be as large as the last. */
  private int expected = 1;

  /** Returns the object's number. If it had none, gives it the next and returns -1. */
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
