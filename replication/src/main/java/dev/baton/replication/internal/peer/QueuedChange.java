package dev.baton.replication.internal.peer;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameWriter;
import org.jspecify.annotations.Nullable;

/** One outgoing change. All peers' send queues share it, so each form is encoded only once. */
public final class QueuedChange {
  /** The memory that it takes besides its frames. */
  private static final int OVERHEAD_BYTES = 64;

  final long sequence;
  final long applicationId;
  final long queuedMillis;
  final long queuedRunningMillis;

  /** The memory that it holds. Whole values count, because a peer may still ask for them. */
  final long bytes;

  /** The frame to try first: with patches if there are any. */
  final byte[] shortest;

  final int patches;

  /** The change with whole values, until a peer needs it encoded. */
  private Frame.@Nullable Change unencoded;

  private byte[] whole;

  /** Set in a copy that belongs to one queue, and gets its whole values from the chain. */
  final @Nullable PatchChain chain;

  private final int position;

  public QueuedChange(Frame.Change change, long queuedMillis, long queuedRunningMillis) {
    this.sequence = change.sequence();
    this.applicationId = change.applicationId();
    this.queuedMillis = queuedMillis;
    this.queuedRunningMillis = queuedRunningMillis;
    if (change.message() instanceof ClusterMessage.Delta delta && !delta.patches().isEmpty()) {
      Frame patched = new Frame.PatchedChange(sequence, applicationId, PatchedDelta.of(delta));
      shortest = FrameWriter.write(patched);
      patches = delta.patches().size();
      bytes = bytesWithoutValues() + delta.change().size();
      unencoded = change;
    } else {
      shortest = FrameWriter.write(change);
      patches = 0;
      bytes = OVERHEAD_BYTES + (long) shortest.length;
    }
    whole = shortest;
    chain = null;
    position = 0;
  }

  /** Copies a change without its whole values. */
  QueuedChange(QueuedChange change, PatchChain chain, int position) {
    this.sequence = change.sequence;
    this.applicationId = change.applicationId;
    this.queuedMillis = change.queuedMillis;
    this.queuedRunningMillis = change.queuedRunningMillis;
    this.shortest = change.shortest;
    this.patches = change.patches;
    this.bytes = change.bytesWithoutValues();
    this.whole = shortest;
    this.chain = chain;
    this.position = position;
  }

  long bytesWithoutValues() {
    return OVERHEAD_BYTES + 2L * shortest.length;
  }

  /** Returns the delta if it has patches, and has not been encoded with whole values. */
  ClusterMessage.@Nullable Delta patchedDelta() {
    return unencoded != null && unencoded.message() instanceof ClusterMessage.Delta delta
        ? delta
        : null;
  }

  /** Returns the frame that any peer can apply. */
  byte[] whole() {
    if (chain != null) {
      return FrameWriter.write(new Frame.Change(sequence, applicationId, chain.whole(position)));
    }
    if (unencoded != null) {
      whole = FrameWriter.write(unencoded);
      unencoded = null;
    }
    return whole;
  }
}
