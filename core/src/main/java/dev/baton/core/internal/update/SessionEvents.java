package dev.baton.core.internal.update;

import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.SessionState;

/** Receives what a merge or an expiry has done to a replica, under the session lock. */
public interface SessionEvents {

  /** A session from another node has become active here. */
  void created(Replica replica);

  void changed(Replica replica, SessionState before, SessionState after);

  void renamed(Replica replica, String oldId);

  /** Another node has ended the session. The replica still has its last state. */
  void endedElsewhere(Replica replica);

  /** This node has expired the session. The caller runs the result once the lock is released. */
  Runnable expiredHere(Replica replica);
}
