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
  public final long timeoutMillis;
  public final List<Write> writes = new ArrayList<>();

  /** The requests that found the session, under this id or any other that it has had. */
  public final List<Request> uses;

  /** The latest access that each node must know of. */
  public final Map<SimulatedApplication, Long> knownAccess = new LinkedHashMap<>();

  /** Whether a logout or an id change was applied anywhere, confirmed or not. */
  public boolean ended;

  public SessionHistory(String id, long timeoutMillis, List<Request> uses) {
    this.id = id;
    this.timeoutMillis = timeoutMillis;
    this.uses = uses;
  }

  /** When the session was last in use on any node. */
  public long lastUse(long now) {
    long last = Long.MIN_VALUE / 2;
    for (Request use : uses) {
      last = Math.max(last, Math.min(now, Math.min(use.endedAt, use.app.node.diedAt)));
    }
    return last;
  }

  /** Returns the writes that a reader who got this value may have seen. */
  public List<Write> sources(Field field, @Nullable Integer value) {
    return writes.stream()
        .filter(write -> write.field.equals(field) && Objects.equals(write.value, value))
        .toList();
  }

  @Override
  public String toString() {
    return id;
  }
}
