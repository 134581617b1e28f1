package dev.baton.core.internal.session;

import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.time.Ticker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What this node holds of one application, in the forms that repair and fetching compare. */
public final class Inventory {
  /** Part of the wire format. A power of two. */
  public static final int BUCKETS = 1024;

  private final ReplicaTable table;
  private final Ticker ticker;

  Inventory(ReplicaTable table, Ticker ticker) {
    this.table = table;
    this.ticker = ticker;
  }

  public long[] digests() {
    long[] digests = new long[BUCKETS];
    Arrays.setAll(digests, table::digest);
    return digests;
  }

  /** Returns one number for each session in a bucket, which stands for its id and state. */
  public long[] fingerprints(int bucket) {
    return table.bucket(bucket).stream()
        .mapToLong(replica -> ReplicaTable.fingerprint(replica.id, replica.state))
        .toArray();
  }

  /** Returns the fingerprint of one session, or 0 if there is none. */
  public long fingerprint(String id) {
    Replica replica = table.get(id);
    return replica == null ? 0 : ReplicaTable.fingerprint(id, replica.state);
  }

  /** Returns what a peer with this fingerprint lacks: the state, or the access time alone. */
  public @Nullable Snapshot news(String id, long theirFingerprint) {
    Snapshot whole = snapshot(table.get(id));
    if (whole == null || !whole.id().equals(id)) {
      return null;
    }
    return ReplicaTable.fingerprint(id, whole.state()) == theirFingerprint ? bare(whole) : whole;
  }

  /**
   * Returns what a peer lacks in one bucket.
   *
   * @param theirs the peer's fingerprints, sorted; null if the bucket is known to be equal
   * @param accessedSinceMillis access times from then on are news even where the state is not
   */
  public List<Snapshot> news(int bucket, long @Nullable [] theirs, long accessedSinceMillis) {
    List<Snapshot> news = new ArrayList<>();
    Collection<Replica> replicas = table.bucket(bucket);
    for (Replica replica : replicas) {
      Snapshot whole = snapshot(replica);
      if (whole == null) {
        continue;
      }
      long fingerprint = ReplicaTable.fingerprint(whole.id(), whole.state());
      if (theirs != null && Arrays.binarySearch(theirs, fingerprint) < 0) {
        news.add(whole);
      } else if (whole.accessedMillis() >= accessedSinceMillis) {
        news.add(bare(whole));
      }
    }
    return news;
  }

  /** Counts all replicas: tombstones, fragments and expired ones too. */
  public int size() {
    return table.size();
  }

  public int size(int bucket) {
    return table.bucket(bucket).size();
  }

  private @Nullable Snapshot snapshot(@Nullable Replica replica) {
    if (replica == null) {
      return null;
    }
    synchronized (replica) {
      return replica.state.isEmpty() ? null : replica.snapshot(replica.state, ticker.millis());
    }
  }

  private static Snapshot bare(Snapshot whole) {
    return new Snapshot(whole.id(), SessionState.NONE, whole.accessedMillis());
  }
}
