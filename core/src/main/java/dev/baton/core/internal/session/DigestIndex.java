package dev.baton.core.internal.session;

import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What this node holds of one application, in the forms that repair and fetching compare. */
public final class DigestIndex {
  /** Part of the wire format. A power of two. */
  public static final int BUCKETS = 1024;

  /**
   * What a peer lacks.
   *
   * @param swapped the ids of the sessions that have yet to be {@link #read}
   */
  public record Difference(List<Snapshot> ready, List<String> swapped) {
    public Difference() {
      this(new ArrayList<>(), new ArrayList<>());
    }
  }

  /**
   * Sessions from the store.
   *
   * @param rest the ids for which there was no room
   * @param complete false if the store has failed; the other ids are then given up
   */
  public record StoreRead(List<Snapshot> sessions, List<String> rest, boolean complete) {}

  private final SessionHost host;

  DigestIndex(SessionHost host) {
    this.host = host;
  }

  public long[] digests() {
    long[] digests = new long[BUCKETS];
    Arrays.setAll(digests, host.table::digest);
    return digests;
  }

  /** Returns one number for each session in a bucket, which stands for its id and state. */
  public long[] fingerprints(int bucket) {
    return host.table.bucket(bucket).stream().mapToLong(Replica::fingerprint).toArray();
  }

  /** Returns the fingerprint of one session, or 0 if this node needs it whole. */
  public long fingerprint(String id) {
    Replica replica = host.table.get(id);
    Stub stub = replica == null ? null : replica.stub;
    return replica == null || (stub != null && stub.stranded) ? 0 : replica.fingerprint();
  }

  /** Returns what a peer with this fingerprint lacks: the state, or the access time alone. */
  public Difference difference(String id, long theirFingerprint) {
    Difference news = new Difference();
    Replica replica = host.table.get(id);
    if (replica != null) {
      synchronized (replica) {
        if (replica.id.equals(id)) {
          add(news, replica, new long[] {theirFingerprint}, Long.MIN_VALUE);
        }
      }
    }
    return news;
  }

  /**
   * Returns what a peer lacks in one bucket.
   *
   * @param theirs the peer's fingerprints, sorted; null if the bucket is known to be equal
   * @param accessedSinceMillis access times from then on are news even where the state is not
   */
  public Difference difference(int bucket, long @Nullable [] theirs, long accessedSinceMillis) {
    Difference news = new Difference();
    for (Replica replica : host.table.bucket(bucket)) {
      synchronized (replica) {
        add(news, replica, theirs, accessedSinceMillis);
      }
    }
    return news;
  }

  private void add(
      Difference news, Replica replica, long @Nullable [] theirs, long accessedSinceMillis) {
    long fingerprint = replica.fingerprint();
    if (fingerprint == 0) {
      return;
    }
    long now = host.now();
    boolean differs = theirs != null && Arrays.binarySearch(theirs, fingerprint) < 0;
    if (differs && replica.stub != null) {
      news.swapped.add(replica.id);
    } else if (differs || (replica.stub != null && !replica.state.isEmpty())) {
      news.ready.add(replica.snapshot(replica.state, now));
    } else if (replica.lastAccess(now) >= accessedSinceMillis) {
      news.ready.add(replica.snapshot(SessionState.NONE, now));
    }
  }

  /** Reads swapped sessions on the store's thread, until they come to so many bytes. */
  public CompletableFuture<StoreRead> read(List<String> ids, long maxBytes) {
    CompletableFuture<StoreRead> result = new CompletableFuture<>();
    StoreRead failure = new StoreRead(List.of(), List.of(), false);
    Runnable task =
        () -> {
          try {
            result.complete(readNow(ids, maxBytes));
          } finally {
            result.complete(failure);
          }
        };
    return host.storage.readLater(task) ? result : CompletableFuture.completedFuture(failure);
  }

  private StoreRead readNow(List<String> ids, long maxBytes) {
    List<Snapshot> sessions = new ArrayList<>();
    long bytes = 0;
    int next = 0;
    try {
      for (; next < ids.size() && bytes < maxBytes; next++) {
        Replica replica = host.table.get(ids.get(next));
        Snapshot session = replica == null ? null : host.storage.swapIn().copy(replica);
        if (session != null) {
          sessions.add(session);
          bytes += session.size();
        }
      }
    } catch (IOException reported) {
      return new StoreRead(sessions, List.of(), false);
    }
    return new StoreRead(sessions, ids.subList(next, ids.size()), true);
  }

  /** Counts all replicas: tombstones, fragments and expired ones too. */
  public int size() {
    return host.table.size();
  }

  public int size(int bucket) {
    return host.table.bucket(bucket).size();
  }
}
