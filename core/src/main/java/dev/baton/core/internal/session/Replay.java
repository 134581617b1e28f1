package dev.baton.core.internal.session;

import org.jspecify.annotations.Nullable;

/**
 * Marks a thread that runs callbacks which replication itself has caused. What they write to their
 * session is not replicated: it would overwrite the real writes, or set off the next callback.
 */
record Replay(LiveSession session, Kind kind) {
  enum Kind {
    /** Something that another node did. The same listeners have run there. */
    EVENT,
    /** A value leaves or arrives. No other node has run this callback. */
    MOVE
  }

  private static final ThreadLocal<@Nullable Replay> CURRENT = new ThreadLocal<>();

  static void run(LiveSession session, Kind kind, Runnable callbacks) {
    Replay outer = CURRENT.get();
    CURRENT.set(new Replay(session, kind));
    try {
      callbacks.run();
    } finally {
      CURRENT.set(outer);
    }
  }

  /** Returns what this thread is replaying for the session, if anything. */
  static @Nullable Kind of(LiveSession session) {
    Replay current = CURRENT.get();
    return current != null && current.session == session ? current.kind : null;
  }
}
