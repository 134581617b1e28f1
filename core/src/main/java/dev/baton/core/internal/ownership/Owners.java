package dev.baton.core.internal.ownership;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.SwappedSession;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;

/**
 * Reads and writes the register that names a session's owner. The time of its stamp is the
 * <em>term</em>, which rises with each change of owner.
 */
public final class Owners {
  private Owners() {}

  /** Returns the node that {@link SessionState#owner} names. */
  public static long nodeOf(Register owner) {
    return owner.field().equals(Field.OWNER) ? owner.number() : owner.stamp().node();
  }

  public static long termOf(Register owner) {
    return owner.stamp().time();
  }

  /** Stamped just above the old register, so that it loses to a takeover that is not known yet. */
  static Register handover(Register old, long to, NodeEnvironment environment) {
    return naming(to, environment.justAbove(old.stamp()));
  }

  static Register takeover(NodeEnvironment environment) {
    return naming(environment.nodeId(), environment.nextStamp());
  }

  private static Register naming(long node, Stamp stamp) {
    return new Register(Field.OWNER, stamp, 0, Register.bytesOf(node));
  }

  /** Whether a delta that has a term was written in one that this replica shows to have ended. */
  public static boolean isFenced(ClusterMessage.Delta delta, Replica.View replica) {
    SessionState state = replica.state();
    SwappedSession swapped = replica.swapped();
    Register owner = state.owner();
    SessionState change = delta.change().state();
    if (swapped != null
        && swapped.generation == change.generation()
        && swapped.term > delta.term()) {
      return true;
    } else if (owner == null || change.isEmpty() || change.generation() != state.generation()) {
      return false;
    }
    // Two nodes can begin a term in the same microsecond.
    return termOf(owner) > delta.term()
        || (termOf(owner) == delta.term()
            && nodeOf(owner) != change.registers().get(0).stamp().node());
  }
}
