package dev.baton.core.internal.state;

import java.util.List;

/** What one node's manager tells all others as it happens. Repeats and gaps do no harm. */
public sealed interface ClusterMessage {

  /**
   * A creation, the changes of a request, or a tombstone.
   *
   * @param digest the digest of the sender's whole state afterwards
   * @param patches shorter forms of some of the values, for peers that hold the previous ones
   */
  record Delta(Snapshot change, long digest, List<Patch> patches) implements ClusterMessage {
    public Delta(Snapshot change, long digest) {
      this(change, digest, List.of());
    }
  }

  /** An id change: the tombstone of the old id, and the whole state under the new one. */
  record Renamed(Snapshot tombstone, Snapshot session) implements ClusterMessage {}

  /** Access times, with no state. */
  record Accessed(List<Snapshot> sessions) implements ClusterMessage {}

  /** The sender found these sessions idle. A receiver that knows a later access says so. */
  record Expired(List<String> ids) implements ClusterMessage {}
}
