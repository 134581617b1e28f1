package dev.baton.core.internal.concurrent;

import org.jspecify.annotations.Nullable;

/** Runs code with another context class loader, usually the application's. */
public final class ContextClassLoader {
  /** Code that returns a value, and may throw one kind of checked exception. */
  public interface Task<T extends @Nullable Object, E extends Exception> {
    T call() throws E;
  }

  private ContextClassLoader() {}

  public static void run(@Nullable ClassLoader loader, Runnable task) {
    call(
        loader,
        () -> {
          task.run();
          return true;
        });
  }

  public static <T extends @Nullable Object, E extends Exception> T call(
      @Nullable ClassLoader loader, Task<T, E> task) throws E {
    Thread thread = Thread.currentThread();
    ClassLoader previous = thread.getContextClassLoader();
    thread.setContextClassLoader(loader);
    try {
      return task.call();
    } finally {
      thread.setContextClassLoader(previous);
    }
  }
}
