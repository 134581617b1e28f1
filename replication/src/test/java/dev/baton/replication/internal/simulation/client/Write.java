package dev.baton.replication.internal.simulation.client;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One change that a client asked for: to an attribute, or the creation or the end of an id. */
public final class Write {
  /** How far the cluster clocks of nodes that have met may differ, from drift and latency. */
  private static final long CLOCK_ERROR_MILLIS = 150;

  public final Field field;

  /** Unique to the write; null for a removal, a creation or an end. */
  public final @Nullable Integer value;

  public final SimulatedApplication writer;
  public final long appliedAt;

  /** The nodes that are known to have had it, and from when their peers must serve it. */
  public final Map<SimulatedApplication, Long> holders = new LinkedHashMap<>();

  /** What the request read in this field before it wrote. */
  public @Nullable Write replaced;

  /** Serves only to tell who has the write. The order of writes is judged without it. */
  public @Nullable Stamp stamp;

  public boolean confirmed;

  /** Whether it came with the id, from the session's former one. */
  public boolean inherited;

  /** Whether it was rejected, and so must never be read. */
  public boolean rejected;

  /** Whether it was rejected while a parallel request ran, which may send it at any time. */
  public boolean indeterminate;

  private final long knownSkewMillis;
  private final long maxSkewMillis;

  public Write(Field field, @Nullable Integer value, SimulatedApplication writer) {
    this.field = field;
    this.value = value;
    this.writer = writer;
    this.appliedAt = writer.node.cluster.now();
    this.knownSkewMillis = writer.node.knownSkewMillis;
    this.maxSkewMillis = writer.node.cluster.maxSkewMillis;
    holders.put(writer, appliedAt);
  }

  public boolean isIn(SessionState state) {
    Register register = state.get(field);
    return register != null && (stamp == null || register.stamp().compareTo(stamp) >= 0);
  }

  /** Whether the other write must win over this one. Of concurrent writes, either may. */
  public boolean precedes(Write other) {
    if (indeterminate || other.inherited) {
      return false;
    }
    for (Write seen = other.replaced; seen != null; seen = seen.replaced) {
      if (seen == this) {
        return true;
      }
    }
    // Writes across a partition cannot be ordered by a clock that one side has never seen.
    long unknownSkew = Math.max(0, maxSkewMillis - other.knownSkewMillis);
    return inherited
        || (writer == other.writer && appliedAt < other.appliedAt)
        || appliedAt + unknownSkew + CLOCK_ERROR_MILLIS < other.appliedAt;
  }

  @Override
  public String toString() {
    return "%s=%s by %s at %d".formatted(field.name(), value, writer, appliedAt);
  }
}
