package dev.baton.replication.internal.simulation.client;

import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** All that clients have done with one session id. */
public final class SessionHistory {
  public final String id;
  public final String application;
  public final long timeoutMillis;
  public final List<Write> writes = new ArrayList<>();

  public final Lineage lineage;

  /** The latest access that each node must know of. */
  public final Map<SimulatedApplication, Long> knownAccess = new LinkedHashMap<>();

  /** Whether a logout or an id change was applied anywhere, confirmed or not. */
  public boolean ended;

  /** A logout that was applied to this id anywhere, confirmed or not. */
  public @Nullable Write logout;

  /** The id that was changed to this one. */
  public @Nullable SessionHistory former;

  public SessionHistory(String id, String application, long timeoutMillis, Lineage lineage) {
    this.id = id;
    this.application = application;
    this.timeoutMillis = timeoutMillis;
    this.lineage = lineage;
    lineage.ids.add(this);
  }

  /** When the session was last in use on any node. */
  public long lastUse(long now) {
    long last = Long.MIN_VALUE / 2;
    for (Request use : lineage.uses) {
      last = Math.max(last, Math.min(now, Math.min(use.endedAt, use.app.node.diedAt)));
    }
    return last;
  }

  /** Returns the writes that a reader who got this value may have seen. */
  public List<Write> sources(Field field, @Nullable Integer value) {
    List<Write> sources = matching(value == null ? lineage.writes : writes, field, value);
    // A write that was in progress during an id change may have been made under another id.
    return sources.isEmpty() ? matching(lineage.writes, field, value) : sources;
  }

  @Nullable Write source(Field field, int value) {
    return sources(field, value).stream().findFirst().orElse(null);
  }

  /** Whether this is the other id, or has come from it by id changes. */
  public boolean descendsFrom(SessionHistory other) {
    return this == other || (former != null && former.descendsFrom(other));
  }

  boolean wasRemoved(Field field) {
    return !matching(lineage.writes, field, null).isEmpty();
  }

  private static List<Write> matching(List<Write> writes, Field field, @Nullable Integer value) {
    return writes.stream()
        .filter(write -> Objects.equals(write.value, value) && write.field.equals(field))
        .toList();
  }

  @Override
  public String toString() {
    return id;
  }
}
