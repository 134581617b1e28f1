package dev.baton.replication.internal.repair;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.session.PeerReads;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.RequestQueue;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Answers the repair requests that arrive on one connection. It holds the sessions of only one
 * bucket at a time, and sends a chunk only when asked for it.
 */
public final class RepairResponder {
  private static final long CHUNK_BYTES = 256 << 10;

  /** Limits the time for which one chunk keeps the network thread from other work. */
  private static final int MAX_SCANNED_SESSIONS = 10_000;

  /** With this many swapped sessions to read, a chunk scans no further bucket. */
  private static final int MAX_SWAPPED_SESSIONS = 256;

  private final Connection connection;
  private final RequestQueue requests;
  private final ApplicationRegistry applications;
  private final Ticker ticker;
  private @Nullable Transfer current;

  public RepairResponder(
      Connection connection,
      RequestQueue requests,
      ApplicationRegistry applications,
      Ticker ticker) {
    this.connection = connection;
    this.requests = requests;
    this.applications = applications;
    this.ticker = ticker;
  }

  public void answer(Frame.DigestRequest request) {
    ReplicatedApplication application = applications.get(request.applicationId());
    long[] digests = new long[0];
    if (application != null) {
      application.sessions().counters().increment(Counter.REPAIRS_SERVED);
      digests = application.sessions().digestIndex().digests();
    }
    connection.send(new Frame.DigestResponse(request.roundId(), digests));
  }

  public void answer(Frame.RepairRequest request) {
    current = new Transfer(request);
    current.sendChunk();
  }

  public void answer(Frame.NextChunk request) {
    if (current != null && current.request.roundId() == request.roundId()) {
      current.sendChunk();
    }
  }

  /** What remains to be sent in answer to one request. */
  private final class Transfer {
    private final Frame.RepairRequest request;
    private final long accessedSinceMillis;
    private final Queue<Frame.Bucket> buckets;
    private final Queue<Snapshot> ready = new ArrayDeque<>();
    private final List<String> swapped = new ArrayList<>();

    Transfer(Frame.RepairRequest request) {
      long within = request.accessedWithinMillis();
      this.request = request;
      this.accessedSinceMillis = within == 0 ? Long.MAX_VALUE : ticker.millis() - within;
      this.buckets = new ArrayDeque<>(request.buckets());
    }

    void sendChunk() {
      ReplicatedApplication application = applications.get(request.applicationId());
      if (application == null) {
        current = null;
        connection.send(new Frame.Chunk(request.roundId(), true, true, List.of()));
        return;
      }
      SessionManager sessions = application.sessions();
      List<Snapshot> chunk = new ArrayList<>();
      long bytes = 0;
      int scanned = 0;
      while (bytes < CHUNK_BYTES && scanned < MAX_SCANNED_SESSIONS) {
        if (!ready.isEmpty()) {
          bytes += ready.element().size();
          chunk.add(ready.remove());
        } else if (!buckets.isEmpty() && swapped.size() < MAX_SWAPPED_SESSIONS) {
          scanned += scan(sessions.digestIndex(), buckets.remove());
        } else {
          break;
        }
      }
      if (swapped.isEmpty() || bytes >= CHUNK_BYTES) {
        send(sessions, chunk, true);
        return;
      }
      List<String> ids = List.copyOf(swapped);
      swapped.clear();
      requests.afterStoreRead(
          sessions
              .digestIndex()
              .peerReads()
              .read(ids, CHUNK_BYTES - bytes, PeerReads.Purpose.REPAIR),
          read -> {
            if (current == this) {
              chunk.addAll(read.sessions());
              swapped.addAll(read.rest());
              send(sessions, chunk, read.complete());
            }
          });
    }

    /** Queues what the peer lacks in one bucket, and returns the bucket's size. */
    private int scan(DigestIndex index, Frame.Bucket bucket) {
      long[] theirs = bucket.fingerprints();
      if (theirs != null) {
        Arrays.sort(theirs);
      }
      DigestIndex.Difference lacking =
          index.difference(bucket.index(), theirs, accessedSinceMillis);
      ready.addAll(lacking.ready());
      swapped.addAll(lacking.swapped());
      return index.size(bucket.index());
    }

    private void send(SessionManager sessions, List<Snapshot> chunk, boolean complete) {
      boolean last = ready.isEmpty() && buckets.isEmpty() && swapped.isEmpty();
      current = last ? null : this;
      sessions.counters().add(Counter.REPAIR_CHUNKS_SENT, chunk.isEmpty() ? 0 : 1);
      connection.send(new Frame.Chunk(request.roundId(), last, complete, chunk));
    }
  }
}
