package dev.baton.core.internal.session;

import org.jspecify.annotations.Nullable;

/**
 * Marks a thread that runs callbacks which replication itself has caused. What they write to their
 * session is not replicated: it would overwrite the real writes, or set off the next callback.
 */
final class Replay {
  private static final ThreadLocal<@Nullable LiveSession> CURRENT = new ThreadLocal<>();

  private Replay() {}

  static void run(LiveSession session, Runnable callbacks) {
    LiveSession outer = CURRENT.get();
    CURRENT.set(session);
    try {
      callbacks.run();
    } finally {
      CURRENT.set(outer);
    }
  }

  static boolean isRunning(LiveSession session) {
    return CURRENT.get() == session;
  }
}
