package dev.baton.replication.internal.protocol;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameWriter;
import org.jspecify.annotations.Nullable;

/** One change of the live stream. All peers' outboxes share it, and each form is encoded once. */
final class QueuedChange {
  /** What it costs besides its frames. */
  private static final int OVERHEAD_BYTES = 64;

  final long sequence;
  final long app;
  final long queuedMillis;
  final long queuedAwakeMillis;

  /** The memory that it holds. Whole values count, for a peer may yet ask for them. */
  final long bytes;

  /** The frame to try first: with patches if there are any. */
  final byte[] shortest;

  final int patches;

  /** The change with whole values, until somebody needs it encoded. */
  private Frame.@Nullable Change unencoded;

  private byte[] whole;

  QueuedChange(Frame.Change change, long queuedMillis, long queuedAwakeMillis) {
    this.sequence = change.sequence();
    this.app = change.app();
    this.queuedMillis = queuedMillis;
    this.queuedAwakeMillis = queuedAwakeMillis;
    if (change.message() instanceof ClusterMessage.Delta delta && !delta.patches().isEmpty()) {
      shortest = FrameWriter.write(new Frame.Patched(sequence, app, PatchedDelta.of(delta)));
      patches = delta.patches().size();
      bytes = OVERHEAD_BYTES + 2L * shortest.length + delta.change().size();
      unencoded = change;
    } else {
      shortest = FrameWriter.write(change);
      patches = 0;
      bytes = OVERHEAD_BYTES + (long) shortest.length;
    }
    whole = shortest;
  }

  /** Returns the frame that any peer can take. */
  byte[] whole() {
    if (unencoded != null) {
      whole = FrameWriter.write(unencoded);
      unencoded = null;
    }
    return whole;
  }
}
