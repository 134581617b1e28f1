package dev.baton.core.internal.attribute;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/**
 * The locks that an application keeps as attributes to guard the others, as Vaadin does. They show
 * when a value may be half changed. Baton never takes one: it could deadlock, and a framework may
 * rely on running its own code at each unlock.
 */
final class LockAttributes {
  private final List<Object> locks = new ArrayList<>(0);

  LockAttributes(Collection<CachedAttribute> entries) {
    for (CachedAttribute cached : entries) {
      if (cached.value != null && isLock(cached.value)) {
        locks.add(cached.value);
      }
    }
  }

  /** A lock encodes its hold count, but always decodes as unlocked, so it never really changes. */
  static boolean isLock(@Nullable Object value) {
    return value != null
        && (value.getClass() == ReentrantLock.class
            || value.getClass() == ReentrantReadWriteLock.class);
  }

  boolean isHeldByAnotherThread() {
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
