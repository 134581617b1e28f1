package dev.baton.runtime.internal.node;

import java.util.concurrent.ThreadFactory;

/** Creates threads that keep neither the JVM nor the application that started them alive. */
final class DaemonThreads {
  private DaemonThreads() {}

  static ThreadFactory factory(String name, ClassLoader loader) {
    return task -> {
      Thread thread = new Thread(null, task, name, 0, false);
      thread.setDaemon(true);
      thread.setContextClassLoader(loader);
      return thread;
    };
  }
}
