package dev.baton.replication.internal.simulation.checker;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Stamp;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Values;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Notices when a write reaches its own node's replica. That may be before its request commits, by a
 * parallel request's commit, or long after, once the node has ownership.
 */
public final class PendingWrites {
  /** Longer than any wait for ownership, and than the first checks of a background change. */
  private static final long WATCH_MILLIS = 8000;

  private static final class Watch {
    final Write write;
    @Nullable Register last;

    Watch(Write write) {
      this.write = write;
      this.last = current();
    }

    @Nullable Register current() {
      return write.request.session().state().get(write.field);
    }
  }

  private final SimulatedCluster cluster;
  private final List<Watch> watches = new ArrayList<>();

  PendingWrites(SimulatedCluster cluster) {
    this.cluster = cluster;
  }

  public void add(Write write) {
    watches.add(new Watch(write));
  }

  /** To be called after every event. */
  public void look() {
    if (!watches.isEmpty()) {
      watches.removeIf(watch -> isOver(watch, null));
    }
  }

  /** Settles what a session's node applied just before it changed the id, in the same event. */
  public void lookBeforeIdChange(LiveSession session, SessionHistory former) {
    watches.removeIf(watch -> watch.write.request.session() == session && isOver(watch, former));
  }

  private boolean isOver(Watch watch, @Nullable SessionHistory under) {
    Write write = watch.write;
    SimulatedNode node = write.writer.node;
    if (write.isApplied() || write.rejected || !node.isAlive()) {
      return true;
    }
    Register register = watch.current();
    write.metNoValue |= register == null || register.value() == null;
    if (register != watch.last && register != null && holds(register, write)) {
      write.applied(under != null ? under : write.request.currentId(), register);
      if (write.value != null && !write.value.equals(Values.numberIn(register))) {
        // One event may have applied it and then its successor, so any newer register may be its
        // own.
        write.earliestStamp =
            watch.last == null ? null : new Stamp(watch.last.stamp().time() + 1, Long.MIN_VALUE);
      }
      return true;
    }
    watch.last = register;
    long since = Math.max(write.request.endedAt, node.runningSince);
    return !node.frozen && cluster.now() - since > WATCH_MILLIS;
  }

  private boolean holds(Register register, Write write) {
    if (write.field.equals(Field.CREATED)) {
      return true;
    }
    if (register.stamp().node() != write.writer.node.member.id()) {

      return false;
    }
    Integer value = Values.numberIn(register);
    return write.history.lineage.writes.stream()
        .anyMatch(
            held ->
                held.writer == write.writer
                    && held.field.equals(write.field)
                    && !held.inherited
                    && Objects.equals(held.value, value)
                    && held.madeAt >= write.madeAt
                    && (held.buildsOn(write)
                        || (write.request.endedAt == Write.NEVER && held.supersedes(write))));
  }
}
