package dev.baton.core.internal.session;

/** Tells the values of one session that ask for it when they leave for another node, or arrive. */
record Moves(LiveSession session, SessionHost host) {

  boolean areHeardBy(Object value) {
    return host.application.observer().hearsMoves(value);
  }

  /** Whether what is sent goes anywhere. On a lone node no value moves. */
  boolean happen() {
    return !host.peers.isAlone();
  }

  void passivate(Object value) {
    Replay.run(
        session,
        Replay.Kind.MOVE,
        () -> host.notifier.now(observer -> observer.passivate(session, value)));
  }

  void activate(Object value) {
    Replay.run(
        session,
        Replay.Kind.MOVE,
        () -> host.notifier.now(observer -> observer.activate(session, value)));
  }
}
