package dev.baton.replication.internal.simulation.client;

import java.util.ArrayList;
import java.util.List;

/** What the ids of one session have in common. */
public final class Lineage {
  public final List<SessionHistory> ids = new ArrayList<>();

  /** The requests that found the session, under any id. */
  public final List<Request> uses = new ArrayList<>();

  /** The writes under all ids, in the order in which the clients made them. */
  public final List<Write> writes = new ArrayList<>();
}
