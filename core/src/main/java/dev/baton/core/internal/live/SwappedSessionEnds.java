package dev.baton.core.internal.live;

import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoredSession;
import java.io.IOException;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Reads the record of a swapped session that has ended, so that listeners see its attributes. */
public final class SwappedSessionEnds {

  private record Pending(String id, LiveSession session) {}

  private final EventDispatcher dispatcher;
  private final Queue<Pending> pending = new ConcurrentLinkedQueue<>();
  private volatile @Nullable SessionRecordStore store;
  private volatile Runnable requestFlush = () -> {};

  public SwappedSessionEnds(EventDispatcher dispatcher) {
    this.dispatcher = dispatcher;
  }

  /** Names the store, and what makes the store's thread call {@link #flush}. */
  public void connect(SessionRecordStore records, Runnable flushRequest) {
    store = records;
    requestFlush = flushRequest;
  }

  void fireLater(String id, LiveSession session) {
    pending.add(new Pending(id, session));
    requestFlush.run();
  }

  /** Must be called before each write to the store, which may replace the records. */
  public void flush() {
    for (int left = pending.size(); left > 0; left--) {
      Pending next = pending.remove();
      loadAttributes(next.id, next.session);
      dispatcher.fireLater(observer -> observer.ended(next.session, false));
    }
  }

  /** If the store has failed or lost the record, the session ends without attributes. */
  void loadAttributes(String id, LiveSession session) {
    SessionRecordStore records = Objects.requireNonNull(store);
    StoredSession stored;
    try {
      stored = records.isAvailable() ? records.read(id) : null;
    } catch (IOException logged) {
      return;
    }
    if (stored != null
        && stored.state().isComplete()
        && stored.state().generation() == session.state().generation()) {
      session.endWith(stored.state());
    }
  }
}
