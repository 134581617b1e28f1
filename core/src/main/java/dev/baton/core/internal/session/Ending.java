package dev.baton.core.internal.session;

/**
 * A session that has expired or that another node has ended, on its way to the listeners.
 *
 * @param needsRecord whether it is swapped out, and somebody will look at its attributes
 */
record Ending(SessionHost host, String id, LiveSession session, boolean needsRecord) {
  /** Parts an active replica, whose monitor must be held, from its live session. */
  static Ending of(SessionHost host, Replica replica) {
    Stub stub = replica.stub;
    if (stub == null) {
      return ended(host, host.live(replica));
    }
    LiveSession held = stub.takeLive();
    if (held != null) {
      return ended(host, held);
    }
    LiveSession session = new LiveSession(host, replica);
    session.end(stub.outline());
    boolean seen = stub.hasListeningValue || host.application.observer().wantsLastValues();
    return new Ending(host, replica.id, session, seen);
  }

  private static Ending ended(SessionHost host, LiveSession session) {
    session.end();
    return new Ending(host, session.id(), session, false);
  }

  /** For the node that has decided it. No monitor may be held. */
  void tellNow() {
    if (needsRecord) {
      host.storage.swapIn().recall(id, session);
    }
    host.notifier.now(observer -> observer.ended(session, true));
  }

  void tellLater() {
    if (needsRecord) {
      host.storage.swapIn().tellEndLater(id, session);
    } else {
      host.notifier.later(observer -> observer.ended(session, false));
    }
  }
}
