package dev.baton.core.internal.live;

import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.update.SessionEvents;
import java.util.Objects;
import java.util.function.Function;

/**
 * Creates live sessions on demand, and turns a replica's events into calls of the observer. A
 * replica that no request or listener needs never gets a live session.
 */
public final class LiveSessions implements SessionEvents {

  private final Function<Replica, LiveSession> factory;
  private final SessionObserver observer;
  private final EventDispatcher dispatcher;
  private final SwappedSessionEnds swappedEnds;

  public LiveSessions(
      Function<Replica, LiveSession> factory,
      SessionObserver observer,
      EventDispatcher dispatcher,
      SwappedSessionEnds swappedEnds) {
    this.factory = factory;
    this.observer = observer;
    this.dispatcher = dispatcher;
    this.swappedEnds = swappedEnds;
  }

  /** Returns the live session of a replica that is in memory. The caller holds the session lock. */
  public LiveSession get(Replica replica) {
    LiveSession session = LiveSession.of(replica);
    if (session == null) {
      session = factory.apply(replica);
      replica.attach(session);
    }
    return session;
  }

  @Override
  public void created(Replica replica) {
    SessionState state = replica.state();
    if (observer.wantsCreations() || observer.wantsChanges() || state.hasBindingListener()) {
      LiveSession session = get(replica);
      dispatcher.fireRemote(session, to -> to.created(session, state));
    }
  }

  @Override
  public void changed(Replica replica, SessionState before, SessionState after) {
    if ((replica.attachment() != null && before.hasBindingListener())
        || observer.wantsChanges()
        || after.hasBindingListener()) {
      LiveSession session = get(replica);
      dispatcher.fireRemote(session, to -> to.changed(session, before, after));
    }
  }

  @Override
  public void renamed(Replica replica, String oldId) {
    if (observer != SessionObserver.NONE) {
      LiveSession session = get(replica);
      String newId = replica.id();
      dispatcher.fireRemote(session, to -> to.renamed(session, oldId, newId));
    }
  }

  @Override
  public void endedElsewhere(Replica replica) {
    Ended ended = end(replica);
    if (ended.needsRecord) {
      swappedEnds.fireLater(replica.id(), ended.session);
    } else {
      dispatcher.fireLater(to -> to.ended(ended.session, false));
    }
  }

  @Override
  public Runnable expiredHere(Replica replica) {
    String id = replica.id();
    Ended ended = end(replica);
    return () -> {
      if (ended.needsRecord) {
        swappedEnds.loadAttributes(id, ended.session);
      }
      dispatcher.fire(to -> to.ended(ended.session, true));
    };
  }

  /** A record is needed if the session is swapped out and a listener will read its attributes. */
  private record Ended(LiveSession session, boolean needsRecord) {}

  private Ended end(Replica replica) {
    SwappedSession swapped = replica.swapped();
    LiveSession session =
        swapped == null ? get(replica) : (LiveSession) swapped.takeDetachedSession();
    if (session != null) {
      session.end();
      return new Ended(session, false);
    }
    session = factory.apply(replica);
    session.endWith(Objects.requireNonNull(swapped).timesAsState());
    return new Ended(session, swapped.hasBindingListener || observer.readsValuesAtEnd());
  }
}
