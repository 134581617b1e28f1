package dev.baton.core.internal.ownership;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The reads of the threads that use a session without naming a request. Needs the session lock. */
public final class ThreadReads {
  /** Beyond this many, the thread that has not read for the longest time is forgotten. */
  private static final int MAX_THREADS = 64;

  /** A pooled thread's reads belong to other work by then. */
  private static final long LIFETIME_MILLIS = Duration.ofMinutes(1).toMillis();

  private record Entry(ReadSet reads, long usedMillis) {}

  /** By thread id, oldest first. */
  private final Map<Long, Entry> threads = new LinkedHashMap<>(2);

  /** Returns the set to which the current thread's reads are added. */
  public ReadSet forReading(long nowMillis) {
    ReadSet known = ofCurrentThread(nowMillis);
    ReadSet reads = known != null ? known : new ReadSet();
    start(reads, nowMillis);
    return reads;
  }

  /** Makes this the current thread's set, in place of what it has read before. */
  public void start(ReadSet reads, long nowMillis) {
    long id = Thread.currentThread().getId();
    threads.remove(id);
    threads.put(id, new Entry(reads, nowMillis));
    if (threads.size() > MAX_THREADS) {
      threads.remove(threads.keySet().iterator().next());
    }
  }

  public void end(ReadSet reads) {
    threads.values().removeIf(entry -> entry.reads == reads);
  }

  public @Nullable ReadSet ofCurrentThread(long nowMillis) {
    Entry entry = threads.get(Thread.currentThread().getId());
    return entry != null && nowMillis - entry.usedMillis < LIFETIME_MILLIS ? entry.reads : null;
  }
}
