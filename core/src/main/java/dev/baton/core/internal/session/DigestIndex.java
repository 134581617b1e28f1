package dev.baton.core.internal.session;

import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.time.Ticker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What this node holds of one application, as the digests that repair and fetches compare. */
public final class DigestIndex {

  public static final int BUCKETS = ReplicaTable.BUCKETS;

  /**
   * What a peer lacks.
   *
   * @param swapped the ids of the sessions that have yet to be read by {@link PeerReads}
   */
  public record Difference(List<Snapshot> ready, List<String> swapped) {
    public Difference() {
      this(new ArrayList<>(), new ArrayList<>());
    }
  }

  private final Ticker ticker;
  private final ReplicaTable table;
  private final PeerReads peerReads;

  DigestIndex(Ticker ticker, ReplicaTable table, PersistenceManager persistence) {
    this.ticker = ticker;
    this.table = table;
    this.peerReads = new PeerReads(ticker, table, persistence);
  }

  public long[] digests() {
    long[] digests = new long[BUCKETS];
    Arrays.setAll(digests, table::digest);
    return digests;
  }

  /** Returns a hash of the id and state of each session in a bucket. */
  public long[] fingerprints(int bucket) {
    return table.bucket(bucket).stream().mapToLong(Replica::fingerprint).toArray();
  }

  /** Returns the fingerprint of one session, or 0 if this node needs all of it. */
  public long fingerprint(String id) {
    Replica replica = table.get(id);
    return replica == null || replica.hasReadFailed() ? 0 : replica.fingerprint();
  }

  /** Returns what a peer with this fingerprint lacks: the state, or only the access time. */
  public Difference difference(String id, long theirFingerprint) {
    Difference result = new Difference();
    table.ifPresent(
        id, replica -> add(result, replica, new long[] {theirFingerprint}, Long.MIN_VALUE));
    return result;
  }

  /**
   * Returns what a peer lacks in one bucket.
   *
   * @param theirs the peer's fingerprints, sorted; null if the bucket is known to be equal
   * @param sinceMillis access times from then on are included even where the state is equal
   */
  public Difference difference(int bucket, long @Nullable [] theirs, long sinceMillis) {
    Difference result = new Difference();
    for (Replica replica : table.bucket(bucket)) {
      table.withLock(replica, () -> add(result, replica, theirs, sinceMillis));
    }
    return result;
  }

  private void add(Difference result, Replica replica, long @Nullable [] theirs, long sinceMillis) {
    long fingerprint = replica.fingerprint();
    if (fingerprint == 0) {
      return;
    }
    long now = ticker.millis();
    boolean differs = theirs != null && Arrays.binarySearch(theirs, fingerprint) < 0;
    boolean swapped = replica.swapped() != null;
    if (differs && swapped) {
      result.swapped.add(replica.id());
    } else if (differs || (swapped && !replica.state().isEmpty())) {
      result.ready.add(replica.snapshot(replica.state(), now));
    } else if (replica.lastAccess(now) >= sinceMillis) {
      result.ready.add(replica.snapshot(SessionState.NONE, now));
    }
  }

  public PeerReads peerReads() {
    return peerReads;
  }

  /** Counts all replicas, including tombstones, fragments and expired ones. */
  public int size() {
    return table.size();
  }

  public int size(int bucket) {
    return table.size(bucket);
  }
}
