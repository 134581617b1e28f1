package dev.baton.core.internal.state;

import java.util.List;

/** A change that a node broadcasts to its peers. Duplicated or lost messages are harmless. */
public sealed interface ClusterMessage {

  /**
   * A new session, the changes of one request, or a tombstone.
   *
   * @param digest the digest of the sender's full state after the change
   * @param patches compact forms of some values, for peers that have the previous ones
   * @param term the ownership under which it was written, or {@link #NO_TERM}
   */
  record Delta(Snapshot change, long digest, List<Patch> patches, long term)
      implements ClusterMessage {
    public static final long NO_TERM = 0;

    public Delta(Snapshot change, long digest, List<Patch> patches) {
      this(change, digest, patches, NO_TERM);
    }

    public Delta(Snapshot change, long digest) {
      this(change, digest, List.of());
    }
  }

  /** An id change: a tombstone for the old id, and the full state under the new one. */
  record Renamed(Snapshot tombstone, Snapshot session) implements ClusterMessage {}

  /** Last access times, without any state. */
  record Accessed(List<Snapshot> sessions) implements ClusterMessage {}

  /** The sender expired these sessions. A receiver that knows of a later access reports it. */
  record Expired(List<String> ids) implements ClusterMessage {}
}
