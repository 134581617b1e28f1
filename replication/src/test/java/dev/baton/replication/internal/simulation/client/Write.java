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
  public static final long NEVER = Long.MAX_VALUE;

  /** How far the cluster clocks of nodes that have met may differ, from drift and latency. */
  private static final long CLOCK_ERROR_MILLIS = 150;

  /** The longest fetch, and the time for which a node trusts it. */
  private static final long BACKDATING_MILLIS = 2750;

  /** What the new value was computed from. */
  public enum Basis {
    /** A read in the same step, as under {@code synchronized (session)}. */
    SYNCHRONIZED,
    /** An earlier read. Even one Tomcat lets this overwrite a parallel request's change. */
    UNSYNCHRONIZED,
    NONE
  }

  public final Field field;

  /** Unique to the write; null for a removal, a creation or an end. */
  public final @Nullable Integer value;

  public final Request request;
  public final SimulatedApplication writer;
  public final long madeAt;

  /** The nodes that are known to have had it, and from when their peers must serve it. */
  public final Map<SimulatedApplication, Long> holders = new LinkedHashMap<>();

  public SessionHistory history;
  public Basis basis = Basis.NONE;

  /** What the request read in this field before it wrote. */
  public @Nullable Write replaced;

  /** When it reached its node's replica, which may have to wait for ownership. */
  public long appliedAt = NEVER;

  public long confirmedAt = NEVER;

  /** Serves only to tell who has the write. The order of writes is judged without it. */
  public @Nullable Stamp stamp;

  /** Lower than that if it was only seen as part of a later write. */
  public @Nullable Stamp earliestStamp;

  /** Whether it came with the id, from the session's former one. */
  public boolean inherited;

  /** Whether it was rejected, and so must never be read. */
  public boolean rejected;

  /** Whether it was rejected while a parallel request ran, which may send it at any time. */
  public boolean indeterminate;

  /** Whether the field had no value at some time while it was waiting to be applied. */
  public boolean metNoValue;

  private final int position;
  private final long knownSkewMillis;
  private long maxSkewMillis;

  Write(Field field, @Nullable Integer value, Request request) {
    this.field = field;
    this.value = value;
    this.request = request;
    this.history = request.history;
    this.writer = request.app;
    this.madeAt = writer.node.cluster.now();
    this.position = history.lineage.writes.size();
    this.knownSkewMillis = writer.node.knownSkewMillis;
    history.writes.add(this);
    history.lineage.writes.add(this);
  }

  /** Notes that the session's state now has it, under whichever id the session has. */
  public void applied(SessionHistory under, @Nullable Register register) {
    if (under != history) {
      history.writes.remove(this);
      under.writes.add(this);
      history = under;
    }
    stamp = register == null ? null : register.stamp();
    earliestStamp = stamp;
    appliedAt = writer.node.cluster.now();
    maxSkewMillis = writer.node.cluster.maxSkewMillis;
    holders.put(writer, appliedAt);
    writer.node.cluster.trace(() -> writer + " applies " + this + " to " + under + " as " + stamp);
  }

  /** Returns the write that this one is, or is a copy of after id changes. */
  public Write original() {
    return inherited && replaced != null ? replaced.original() : this;
  }

  public boolean isApplied() {
    return appliedAt != NEVER;
  }

  /** Whether there was nothing to write, because its node had removed the value again. */
  boolean cameToNothing() {
    return metNoValue
        && history.lineage.writes.stream()
            .anyMatch(
                later ->
                    later.value == null
                        && later.field.equals(field)
                        && later.writer == writer
                        && later.position >= position
                        && later.supersedes(this));
  }

  public boolean isConfirmed() {
    return confirmedAt != NEVER;
  }

  public boolean isIn(SessionState state) {
    return reaches(state, stamp);
  }

  public boolean mayBeIn(SessionState state) {
    return reaches(state, earliestStamp);
  }

  private boolean reaches(SessionState state, @Nullable Stamp least) {
    Register register = state.get(field);
    return register != null && (least == null || register.stamp().compareTo(least) >= 0);
  }

  /** Whether it is the other write, or its value was computed from that one's. */
  public boolean buildsOn(Write other) {
    Write seen = this;
    while (seen != null && seen.position > other.position) {
      seen = seen.replaced;
    }
    return seen == other;
  }

  /** Whether one Tomcat, too, could have let this write replace the other. */
  public boolean supersedes(Write other) {
    for (Write seen = this; seen != null; seen = seen.replaced) {
      if (seen == other.original() || seen == other || seen.mayIgnore(other.original())) {
        return true;
      }
    }
    return false;
  }

  private boolean mayIgnore(Write other) {
    return switch (basis) {
      case SYNCHRONIZED -> false;
      case UNSYNCHRONIZED ->
          writer == other.writer
              && position > other.position
              && (other.request.endedAt >= request.startedAt || !other.isConfirmed());
      case NONE ->
          position > other.position
              || (writer != other.writer && other.madeAt <= Math.min(appliedAt, request.endedAt));
    };
  }

  /** Whether the other write must win over this one. Of concurrent writes, either may. */
  public boolean precedes(Write other) {
    if (indeterminate || other.inherited || this == other) {
      return false;
    }
    if (inherited || other.buildsOn(this)) {
      return true;
    }
    // Writes across a partition cannot be ordered by a clock that one side has never seen.
    long unknownSkew = Math.max(0, maxSkewMillis - other.knownSkewMillis);
    return isApplied()
        && ((writer == other.writer && appliedAt < other.madeAt)
            || appliedAt + unknownSkew + CLOCK_ERROR_MILLIS < other.orderedAt());
  }

  /** Fencing dates a write back to the last time that its node was sure to be the owner. */
  private long orderedAt() {
    return writer.node.cluster.takesOwnership() ? request.startedAt - BACKDATING_MILLIS : madeAt;
  }

  @Override
  public String toString() {
    return "%s=%s by %s at %d".formatted(field.name(), value, writer, madeAt);
  }
}
