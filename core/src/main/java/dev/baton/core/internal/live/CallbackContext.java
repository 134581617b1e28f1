package dev.baton.core.internal.live;

import dev.baton.core.internal.replica.Replica;
import org.jspecify.annotations.Nullable;

/**
 * Marks a thread that runs callbacks which replication has caused. What they write to their session
 * is not replicated: it would overwrite the real writes, or trigger the next callback.
 */
record CallbackContext(Replica.Attachment session, Kind kind) {

  enum Kind {
    /** An event from another node, where the same listeners have already run. */
    REMOTE_EVENT,
    /** An activation or passivation, which no other node has run. */
    ACTIVATION
  }

  private static final ThreadLocal<@Nullable CallbackContext> CURRENT = new ThreadLocal<>();

  static void run(Replica.Attachment session, Kind kind, Runnable callbacks) {
    CallbackContext outer = CURRENT.get();
    CURRENT.set(new CallbackContext(session, kind));
    try {
      callbacks.run();
    } finally {
      CURRENT.set(outer);
    }
  }

  /** Returns the kind of callback that this thread is running for the session, if any. */
  static @Nullable Kind of(Replica.Attachment session) {
    CallbackContext current = CURRENT.get();
    return current != null && current.session == session ? current.kind : null;
  }
}
