package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.WireException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Answers one connection's fetches and repair requests, whenever the link has room. It holds one
 * bucket of a transfer at a time, and sends a chunk only when asked.
 */
final class Donor {
  private static final long CHUNK_BYTES = 256 << 10;

  /** Bounds the time that one chunk keeps the protocol's thread from live changes. */
  private static final int CHUNK_SCANNED = 10_000;

  /** With so many swapped sessions to read, a chunk looks at no further bucket. */
  private static final int CHUNK_READ = 256;

  /** Only the expiry sweep asks for so much at once, and access times are all that it needs. */
  private static final long FETCHED_BYTES = 4 << 20;

  private static final int MAX_QUESTIONS = 16 * Fetches.MAX_IN_FLIGHT;

  private final ProtocolEngine cluster;
  private final Connection connection;
  private final Queue<Frame> questions = new ArrayDeque<>();

  private Frame.@Nullable Pull pull;
  private long accessedSinceMillis;
  private final Queue<Frame.Want> wants = new ArrayDeque<>();
  private final Queue<Snapshot> ready = new ArrayDeque<>();

  private final List<String> swapped = new ArrayList<>();

  /** Answers that wait for the store. */
  private int reading;

  Donor(ProtocolEngine cluster, Connection connection) {
    this.cluster = cluster;
    this.connection = connection;
  }

  void asked(Frame question) throws WireException {
    if (question instanceof Frame.Hello) {
      throw new WireException("it greeted twice");
    }
    if (questions.size() + reading >= MAX_QUESTIONS) {
      throw new WireException("it has more than " + MAX_QUESTIONS + " questions unanswered");
    }
    questions.add(question);
  }

  void serve() {
    while (!questions.isEmpty() && connection.isWritable()) {
      Frame question = questions.remove();
      if (question instanceof Frame.Fetch fetch) {
        answer(fetch);
      } else if (question instanceof Frame.AskDigests ask) {
        answer(ask);
      } else if (question instanceof Frame.Pull next) {
        begin(next);
      } else if (question instanceof Frame.More more
          && pull != null
          && pull.round() == more.round()) {
        sendChunk(pull);
      }
    }
  }

  private void answer(Frame.Fetch fetch) {
    ApplicationReplicator channel = cluster.channel(fetch.app());
    List<Snapshot> found = new ArrayList<>();
    List<String> toRead = new ArrayList<>();
    long bytes = 0;
    for (int i = 0; channel != null && i < fetch.ids().size(); i++) {
      String id = fetch.ids().get(i);
      DigestIndex.Difference news =
          channel.sessions().digestIndex().difference(id, fetch.fingerprints()[i]);
      toRead.addAll(news.swapped());
      for (Snapshot session : news.ready()) {
        bytes += session.size();
        boolean fits = found.isEmpty() || bytes <= FETCHED_BYTES;
        found.add(fits ? session : new Snapshot(id, SessionState.NONE, session.accessedMillis()));
      }
    }
    if (channel == null || toRead.isEmpty()) {
      connection.send(new Frame.Fetched(fetch.request(), true, found));
      return;
    }
    read(
        channel,
        toRead,
        FETCHED_BYTES,
        read -> {
          found.addAll(read.sessions());
          boolean complete = read.complete() && read.rest().isEmpty();
          connection.send(new Frame.Fetched(fetch.request(), complete, found));
        });
  }

  /** Has swapped sessions read on the store's thread, and goes on with them on this one. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void read(
      ApplicationReplicator channel,
      List<String> ids,
      long bytes,
      Consumer<DigestIndex.StoreRead> then) {
    reading++;
    channel
        .sessions()
        .digestIndex()
        .read(ids, bytes)
        .thenAccept(
            read ->
                cluster.submit(
                    new CompletableFuture<>(),
                    () -> {
                      reading--;
                      then.accept(read);
                    }));
  }

  private void answer(Frame.AskDigests ask) {
    ApplicationReplicator channel = cluster.channel(ask.app());
    long[] digests = new long[0];
    if (channel != null) {
      channel.sessions().counters().increment(Counter.REPAIRS_SERVED);
      digests = channel.sessions().digestIndex().digests();
    }
    connection.send(new Frame.Digests(ask.round(), digests));
  }

  private void begin(Frame.Pull next) {
    pull = next;
    long within = next.accessedWithinMillis();
    accessedSinceMillis = within == 0 ? Long.MAX_VALUE : cluster.now() - within;
    wants.clear();
    wants.addAll(next.wants());
    ready.clear();
    swapped.clear();
    sendChunk(next);
  }

  private void sendChunk(Frame.Pull current) {
    ApplicationReplicator channel = cluster.channel(current.app());
    List<Snapshot> chunk = new ArrayList<>();
    long bytes = 0;
    int scanned = 0;
    while (channel != null && bytes < CHUNK_BYTES && scanned < CHUNK_SCANNED) {
      if (!ready.isEmpty()) {
        Snapshot snapshot = ready.remove();
        chunk.add(snapshot);
        bytes += snapshot.size();
      } else if (!wants.isEmpty() && swapped.size() < CHUNK_READ) {
        scanned += look(channel.sessions().digestIndex(), wants.remove());
      } else {
        break;
      }
    }
    if (channel == null || swapped.isEmpty() || bytes >= CHUNK_BYTES) {
      send(current, channel, chunk, true);
    } else {
      addSwapped(current, channel, chunk, CHUNK_BYTES - bytes);
    }
  }

  /** Queues what the peer lacks in one bucket, and returns the bucket's size. */
  private int look(DigestIndex inventory, Frame.Want want) {
    long[] theirs = want.fingerprints();
    if (theirs != null) {
      Arrays.sort(theirs);
    }
    DigestIndex.Difference news = inventory.difference(want.bucket(), theirs, accessedSinceMillis);
    ready.addAll(news.ready());
    swapped.addAll(news.swapped());
    return inventory.size(want.bucket());
  }

  @SuppressWarnings("ReferenceEquality")
  private void addSwapped(
      Frame.Pull current, ApplicationReplicator channel, List<Snapshot> chunk, long room) {
    List<String> ids = List.copyOf(swapped);
    swapped.clear();
    read(
        channel,
        ids,
        room,
        read -> {
          if (pull == current) {
            chunk.addAll(read.sessions());
            swapped.addAll(read.rest());
            send(current, channel, chunk, read.complete());
          }
        });
  }

  private void send(
      Frame.Pull current,
      @Nullable ApplicationReplicator channel,
      List<Snapshot> chunk,
      boolean complete) {
    boolean last = channel == null || (ready.isEmpty() && wants.isEmpty() && swapped.isEmpty());
    if (last) {
      pull = null;
      ready.clear();
      wants.clear();
      swapped.clear();
    }
    if (channel != null && !chunk.isEmpty()) {
      channel.sessions().counters().increment(Counter.REPAIR_CHUNKS_SENT);
    }
    connection.send(new Frame.Chunk(current.round(), last, complete, chunk));
  }
}
