package dev.baton.core.internal.live;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes events from network threads to the observer, in order, through a bounded queue. */
public final class EventDispatcher {

  private static final Logger LOG = LoggerFactory.getLogger(EventDispatcher.class);
  private static final int MAX_QUEUED = 100_000;

  private final String application;
  private final SessionObserver observer;
  private final Executor executor;
  private final Counters counters;
  private final AtomicInteger queued = new AtomicInteger();

  /** The executor must run its tasks one at a time and in order. */
  public EventDispatcher(
      String application, SessionObserver observer, Executor executor, Counters counters) {
    this.application = application;
    this.observer = observer;
    this.executor = executor;
    this.counters = counters;
  }

  /** Queues an event from another node. The caller holds the session lock. */
  void fireRemote(LiveSession session, Consumer<SessionObserver> event) {
    if (reserve()) {
      SessionEventQueue queue = session.eventQueue();
      queue.add(
          () -> {
            CallbackContext.run(session, CallbackContext.Kind.REMOTE_EVENT, () -> fire(event));
            session.fields().cache().listenerChanges().discard();
          });
      submit(queue::run);
    }
  }

  void fireLater(Consumer<SessionObserver> event) {
    if (reserve()) {
      submit(() -> fire(event));
    }
  }

  private boolean reserve() {
    if (observer == SessionObserver.NONE) {
      return false;
    }
    if (queued.incrementAndGet() > MAX_QUEUED) {
      queued.decrementAndGet();
      if (counters.get(Counter.DROPPED_EVENTS) % MAX_QUEUED == 0) {
        LOG.warn(
            "The session listeners of {} are {} events behind, so further events are dropped."
                + " Session data is not affected. Look for a listener that blocks.",
            application,
            MAX_QUEUED);
      }
      counters.increment(Counter.DROPPED_EVENTS);
      return false;
    }
    return true;
  }

  private void submit(Runnable task) {
    try {
      executor.execute(
          () -> {
            queued.decrementAndGet();
            task.run();
          });
    } catch (RejectedExecutionException stopped) {
      queued.decrementAndGet();
    }
  }

  /** Calls the observer on this thread, which must hold no session lock. */
  void fire(Consumer<SessionObserver> event) {
    try {
      event.accept(observer);
    } catch (RuntimeException | Error e) {
      LOG.warn("A session listener of {} failed", application, e);
    }
  }

  public int queued() {
    return queued.get();
  }

  public boolean isOverloaded() {
    return queued.get() > MAX_QUEUED / 4;
  }
}
