package dev.baton.core.internal.replica;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A small multimap that takes about 9 bytes for each entry, where a hash map takes 40. Lookups are
 * linear, so its users spread their entries over many of these. Values compare by identity. It is
 * thread-safe, and takes no other lock.
 */
final class IntMultimap<V> {

  private static final int[] NO_KEYS = {};
  private static final Object[] NO_VALUES = {};

  private int[] keys = NO_KEYS;
  private Object[] values = NO_VALUES;
  private int size;

  synchronized void add(int key, V value) {
    if (size == keys.length) {
      resize();
    }
    keys[size] = key;
    values[size++] = value;
  }

  synchronized void replace(int key, V old, V value) {
    values[indexOf(key, old)] = value;
  }

  synchronized void remove(int key, V value) {
    int index = indexOf(key, value);
    size--;
    keys[index] = keys[size];
    values[index] = values[size];
    Arrays.fill(values, size, size + 1, null);
    if (size + size / 4 + 4 < keys.length) {
      resize();
    }
  }

  private int indexOf(int key, V value) {
    // Most changes are to recent entries.
    for (int i = size - 1; i >= 0; i--) {
      if (keys[i] == key && values[i] == value) {
        return i;
      }
    }
    throw new IllegalStateException("The entry is missing");
  }

  private void resize() {
    int capacity = size + size / 8 + 2;
    keys = Arrays.copyOf(keys, capacity);
    values = Arrays.copyOf(values, capacity);
  }

  synchronized List<V> get(int key) {
    List<V> found = new ArrayList<>(0);
    for (int i = 0; i < size; i++) {
      if (keys[i] == key) {
        found.add(value(i));
      }
    }
    return found;
  }

  synchronized List<V> values() {
    List<V> all = new ArrayList<>(size);
    for (int i = 0; i < size; i++) {
      all.add(value(i));
    }
    return all;
  }

  synchronized int size() {
    return size;
  }

  @SuppressWarnings("unchecked")
  private V value(int index) {
    return (V) values[index];
  }
}
