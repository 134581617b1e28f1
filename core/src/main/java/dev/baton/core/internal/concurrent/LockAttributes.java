package dev.baton.core.internal.concurrent;

import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The locks that an application keeps as attributes to guard the others, as Vaadin does. They show
 * when a value may be half changed. Baton never takes one: it could deadlock, and a framework may
 * rely on running its own code at each unlock.
 */
public final class LockAttributes {
  public static final LockAttributes NONE = new LockAttributes(List.of());

  private final List<Object> locks;

  private LockAttributes(List<Object> locks) {
    this.locks = locks;
  }

  /** Returns these locks, and the value if it is one. */
  public LockAttributes with(@Nullable Object value) {
    return value != null && isLock(value)
        ? new LockAttributes(Stream.concat(locks.stream(), Stream.of(value)).toList())
        : this;
  }

  /** A lock encodes its hold count, but always decodes as unlocked, so it never really changes. */
  public static boolean isLock(@Nullable Object value) {
    return value != null
        && (value.getClass() == ReentrantLock.class
            || value.getClass() == ReentrantReadWriteLock.class);
  }

  public boolean isHeldByAnotherThread() {
    for (Object lock : locks) {
      if (lock instanceof ReentrantLock plain
          && plain.isLocked()
          && !plain.isHeldByCurrentThread()) {
        return true;
      }
      if (lock instanceof ReentrantReadWriteLock shared
          && shared.isWriteLocked()
          && !shared.isWriteLockedByCurrentThread()) {
        return true;
      }
    }
    return false;
  }
}
