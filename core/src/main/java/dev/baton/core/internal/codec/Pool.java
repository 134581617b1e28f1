package dev.baton.core.internal.codec;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Supplier;

/**
 * Keeps a few idle instances for reuse. It never blocks: if none is idle it creates one, which also
 * allows a hook to call the codec again.
 */
final class Pool<T> {
  private static final int MAX_IDLE = 16;

  private final AtomicReferenceArray<T> idle = new AtomicReferenceArray<>(MAX_IDLE);
  private final Supplier<T> factory;

  Pool(Supplier<T> factory) {
    this.factory = factory;
  }

  T take() {
    for (int i = 0; i < MAX_IDLE; i++) {
      T instance = idle.get(i);
      if (instance != null && idle.compareAndSet(i, instance, null)) {
        return instance;
      }
    }
    return factory.get();
  }

  void release(T instance) {
    for (int i = 0; i < MAX_IDLE; i++) {
      if (idle.get(i) == null && idle.compareAndSet(i, null, instance)) {
        return;
      }
    }
  }
}
