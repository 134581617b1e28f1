package dev.baton.core.internal.attribute;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Stamp;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The dirty checks of one commit. Each step returns the object that has the next: {@link
 * AttributeCache#beginCommit}, then {@link #encode} without the session lock, and then {@link
 * Encoded#apply} under it.
 */
public final class ChangeSet {

  /** No request may grow a session past this, so that every session fits into a frame. */
  public static final long MAX_SESSION_BYTES = 32L << 20;

  /**
   * What a commit has to publish.
   *
   * @param complete false if a value could not be encoded just now, and must be checked again
   */
  public record Writes(List<Register> registers, List<Patch> patches, boolean complete) {}

  private final List<DirtyCheck> checks;
  private final Map<Field, CachedAttribute> entries;
  private final Supplier<SessionState> state;
  private final ValueCoder coder;
  private final ActivationCallbacks callbacks;

  ChangeSet(
      List<DirtyCheck> checks,
      Map<Field, CachedAttribute> entries,
      Supplier<SessionState> state,
      ValueCoder coder,
      ActivationCallbacks callbacks) {
    this.checks = checks;
    this.entries = entries;
    this.state = state;
    this.coder = coder;
    this.callbacks = callbacks;
  }

  /** Encodes the values, which runs application code, and looks for patches if there are peers. */
  public Encoded encode(boolean hasPeers) {
    for (DirtyCheck check : checks) {
      check.encode(coder, callbacks, hasPeers);
    }
    if (hasPeers) {
      checks.forEach(check -> check.diff(state.get()));
    }
    return new Encoded();
  }

  /** A change set whose values have been encoded. */
  public final class Encoded {

    private Encoded() {}

    /**
     * Compares the encodings with their baselines, and updates the cache.
     *
     * @param concurrent whether other threads may be changing the values
     * @return null, having applied nothing, if there are changes and {@code mayWrite} is false
     */
    public @Nullable Writes apply(
        NodeEnvironment environment, boolean concurrent, boolean mayWrite) {
      checks.removeIf(check -> entries.get(check.field) != check.cached || check.isSuperseded());
      if (concurrent) {
        checks.forEach(DirtyCheck::excludeConcurrentChanges);
      }
      boolean complete = !checks.removeIf(check -> check.failedTransiently(concurrent));
      SessionState before = state.get();
      if (!mayWrite && checks.stream().anyMatch(check -> check.isWrite(before))) {
        return null;
      }
      return new Writes(applyChecks(before, environment), DirtyCheck.patches(checks), complete);
    }
  }

  private List<Register> applyChecks(SessionState before, NodeEnvironment environment) {
    List<Register> writes = new ArrayList<>();
    Stamp stamp = null;
    long size = -1;
    for (DirtyCheck check : checks) {
      boolean meta = check.field.kind() == Field.Kind.META;
      Register written = null;
      if (check.isWrite(before)) {
        stamp = stamp == null ? environment.nextStamp() : stamp;
        size = size < 0 ? before.size() : size;
        Register old = before.get(check.field);
        long oldSize = old == null ? 0 : old.size();
        written =
            check.register(
                old,
                old != null && check.isUnchangedSet() ? environment.justAbove(old.stamp()) : stamp,
                coder);
        long growth = written.size() - oldSize;
        if (growth > 0 && size + growth > MAX_SESSION_BYTES && !meta) {
          check.fail("the session would pass its limit of " + (MAX_SESSION_BYTES >> 20) + " MiB");
          written =
              check.isWrite(before) ? Register.replacing(old, check.field, stamp, null) : null;
        }
        if (written != null) {
          size += written.size() - oldSize;
          writes.add(written);
        }
      }
      check.apply(written, before, coder);
      // Baton's own numbers are read from the state, which saves two entries in each session.
      boolean empty = check.cached.value == null && check.cached.stamp == null;
      if (!check.cached.dirty && (empty || meta)) {
        entries.remove(check.field);
      }
    }
    return writes;
  }
}
