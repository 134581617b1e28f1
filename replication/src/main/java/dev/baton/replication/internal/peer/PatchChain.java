package dev.baton.replication.internal.peer;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.SessionState;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Successive changes to the same values in one send queue. Only the first keeps its whole values.
 * Those of the others are computed from their patches, if the peer turns out to need them.
 */
final class PatchChain {
  /** Limits the patches that the network thread may have to apply to send one change. */
  private static final int MAX_LENGTH = 64;

  /** What a change patches first, which selects the chain that it may extend. */
  record Key(long applicationId, String sessionId, Field field) {
    static Key of(long applicationId, ClusterMessage.Delta delta) {
      return new Key(applicationId, delta.change().id(), delta.patches().get(0).field());
    }
  }

  final Key key;
  private final ClusterMessage.Delta first;
  private final List<PatchedDelta> later = new ArrayList<>();

  /** The registers after the last change. Only their stamps are meaningful. */
  private SessionState newest;

  /** The registers after {@link #applied} of the later changes. Changes are sent in order. */
  private SessionState current;

  private int applied;
  private int queued = 1;
  private long bytes;

  PatchChain(Key key, ClusterMessage.Delta first, long bytes) {
    this.key = key;
    this.first = first;
    this.bytes = bytes;
    this.newest = first.change().state();
    this.current = newest;
  }

  boolean canAppend(ClusterMessage.Delta delta) {
    return later.size() + 1 < MAX_LENGTH
        && delta.change().state().generation() == newest.generation()
        && delta.patches().stream().allMatch(patch -> patch.isFor(newest.get(patch.field())));
  }

  /** Returns the change's position in the chain. */
  int append(ClusterMessage.Delta delta, long patchBytes) {
    PatchedDelta patched = PatchedDelta.of(delta);
    later.add(patched);
    newest = newest.merge(patched.outline().state());
    bytes += patchBytes;
    queued++;
    return later.size();
  }

  /** Returns the change at this position, with whole values. */
  ClusterMessage.Delta whole(int position) {
    if (position <= applied) {
      restart();
    }
    ClusterMessage.Delta delta = first;
    while (applied < position) {
      delta = Objects.requireNonNull(later.get(applied++).resolve(current));
      current = current.merge(delta.change().state());
    }
    if (applied == later.size()) {
      restart();
    }
    return delta;
  }

  private void restart() {
    applied = 0;
    current = first.change().state();
  }

  /** Notes that a change has left the queue, and returns whether it was the last. */
  boolean release() {
    return --queued == 0;
  }

  /** The memory of all its changes, which is held until the last has left the queue. */
  long bytes() {
    return bytes;
  }
}
