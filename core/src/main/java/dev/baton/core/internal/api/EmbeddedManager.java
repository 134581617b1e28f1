package dev.baton.core.internal.api;

import dev.baton.core.DeltaManager;
import dev.baton.core.DeltaSession;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.CommitScope;
import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.session.SessionManager;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The {@link DeltaManager} of a program without Tomcat. */
public final class EmbeddedManager implements DeltaManager {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(30);

  private final SessionManager sessions;
  private final Runnable onClose;
  private final AtomicBoolean closed = new AtomicBoolean();

  public EmbeddedManager(SessionManager sessions, Runnable onClose) {
    this.sessions = sessions;
    this.onClose = onClose;
  }

  @Override
  public DeltaSession createSession() {
    checkOpen();
    return facade(sessions.create(sessions.newId(), DEFAULT_TIMEOUT.toMillis()));
  }

  @Override
  public @Nullable DeltaSession findSession(@Nullable String id) {
    checkOpen();
    LiveSession session = id == null ? null : sessions.find(id);
    if (session == null) {
      return null;
    }
    session.beginUse();
    return facade(session);
  }

  @Override
  public void requestCompleted(DeltaSession session) {
    if (!(session instanceof EmbeddedSession embedded) || embedded.sessions != sessions) {
      throw new IllegalArgumentException("The session belongs to another manager");
    }
    if (!embedded.live.inUse()) {
      throw new IllegalStateException(
          "No request is using the session: call requestCompleted once for each createSession or"
              + " findSession");
    }
    try {
      Futures.await(embedded.live.commit(CommitScope.ALL));
    } finally {
      embedded.live.endUse();
    }
  }

  @Override
  public int getActiveSessions() {
    return sessions.active();
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      onClose.run();
    }
  }

  private DeltaSession facade(LiveSession session) {
    return session.facade(EmbeddedSession.class, live -> new EmbeddedSession(sessions, live));
  }

  private void checkOpen() {
    if (closed.get()) {
      throw new IllegalStateException("The manager of " + sessions.name() + " is closed");
    }
  }
}
