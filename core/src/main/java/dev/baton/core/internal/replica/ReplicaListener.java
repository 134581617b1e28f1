package dev.baton.core.internal.replica;

import dev.baton.core.internal.state.SessionState;

/** Follows the replicas on behalf of a store. It is called under the session lock. */
public interface ReplicaListener {

  ReplicaListener NONE = new ReplicaListener() {};

  default void changed(Replica replica, SessionState before) {}

  default void accessed(Replica replica) {}

  default void removed(Replica replica) {}

  default void becameResident() {}

  default void swapInRequested(Replica replica) {}
}
