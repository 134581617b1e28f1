package dev.baton.core.internal.storage;

import dev.baton.core.SessionStore;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** A store that outlives the managers of a test, counts its calls, and fails when told to. */
public final class MemoryStore implements SessionStore {
  public final Map<String, byte[]> records = new TreeMap<>();
  public volatile boolean down;
  public volatile boolean full;
  public int reads;
  public int updates;

  @Override
  public synchronized byte[] read(String key) throws IOException {
    check(down);
    reads++;
    return records.get(key);
  }

  @Override
  public synchronized void scan(BiConsumer<String, byte[]> visitor) throws IOException {
    check(down);
    new TreeMap<>(records).forEach(visitor);
  }

  @Override
  public synchronized void update(Set<String> keys, Change change) throws IOException {
    check(down || full);
    updates++;
    keys.forEach(key -> records.compute(key, change::apply));
  }

  private static void check(boolean failing) throws IOException {
    if (failing) {
      throw new IOException("out of order");
    }
  }

  @Override
  public void close() {}
}
