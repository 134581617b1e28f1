package dev.baton.replication.internal.simulation.client;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** What the ids of one session have in common. */
public final class Lineage {
  public final List<SessionHistory> ids = new ArrayList<>();

  /** The requests that found the session, under any id. */
  public final List<Request> uses = new ArrayList<>();

  /** The writes under all ids, in the order in which the clients made them. */
  public final List<Write> writes = new ArrayList<>();

  /** Whether a logout, or a second change of one id, may have ended any of the ids. */
  public boolean mayHaveEnded() {
    return ids.stream().anyMatch(id -> id.logout != null) || hasRivalIds();
  }

  public boolean hasRivalIds() {
    List<SessionHistory> changed =
        ids.stream().map(id -> id.former).filter(Objects::nonNull).toList();
    return Set.copyOf(changed).size() < changed.size();
  }
}
