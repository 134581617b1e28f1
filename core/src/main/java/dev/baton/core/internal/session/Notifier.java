package dev.baton.core.internal.session;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries events from network threads to the observer, in order, through a bounded queue. */
final class Notifier {
  private static final Logger LOG = LoggerFactory.getLogger(Notifier.class);
  private static final int MAX_QUEUED = 100_000;

  private final ApplicationConfig application;
  private final Executor executor;
  private final Counters counters;
  private final AtomicInteger queued = new AtomicInteger();

  Notifier(ApplicationConfig application, Executor executor, Counters counters) {
    this.application = application;
    this.executor = executor;
    this.counters = counters;
  }

  /** Queues the replay of something that another node did. The replica's monitor must be held. */
  void replay(LiveSession session, Consumer<SessionObserver> event) {
    if (admit()) {
      Backlog backlog = session.backlog();
      backlog.add(
          () -> {
            Replay.run(session, Replay.Kind.EVENT, () -> now(event));
            session.undoListeners();
          });
      submit(backlog::run);
    }
  }

  void later(Consumer<SessionObserver> event) {
    if (admit()) {
      submit(() -> now(event));
    }
  }

  private boolean admit() {
    if (application.observer() == SessionObserver.NONE) {
      return false;
    }
    if (queued.incrementAndGet() > MAX_QUEUED) {
      queued.decrementAndGet();
      if (counters.get(Counter.DROPPED_EVENTS) % MAX_QUEUED == 0) {
        LOG.warn(
            "The session listeners of {} are {} events behind, so they miss further ones. Sessions"
                + " are unharmed. Look for a listener that blocks.",
            application.name(),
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

  /** Tells the observer on this thread, which must hold no replica's monitor. */
  void now(Consumer<SessionObserver> event) {
    try {
      event.accept(application.observer());
    } catch (RuntimeException | Error e) {
      LOG.warn("A session listener of {} failed", application.name(), e);
    }
  }

  int queued() {
    return queued.get();
  }

  boolean isBacklogged() {
    return queued.get() > MAX_QUEUED / 4;
  }
}
