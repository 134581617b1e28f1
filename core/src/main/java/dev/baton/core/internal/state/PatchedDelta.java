package dev.baton.core.internal.state;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A delta in which patches replace some values. It is not a {@link ClusterMessage}, because it
 * cannot be merged until {@link #resolve} has applied the patches.
 *
 * @param outline the delta's registers, with empty values in the patched ones
 * @param patches at most one for each register of the outline
 */
public record PatchedDelta(Snapshot outline, long digest, List<Patch> patches, long term) {
  private static final byte[] OMITTED = {};

  /** Returns the compact form of a delta that has patches. */
  public static PatchedDelta of(ClusterMessage.Delta delta) {
    Snapshot change = delta.change();
    List<Register> placeholders = new ArrayList<>(delta.patches().size());
    for (Patch patch : delta.patches()) {
      placeholders.add(registerOf(change, patch).withValue(OMITTED));
    }
    return new PatchedDelta(
        with(change, placeholders), delta.digest(), delta.patches(), delta.term());
  }

  /**
   * Applies the patches to the receiver's current state of the session, and returns the original
   * delta, or null if any patch does not apply.
   */
  public ClusterMessage.@Nullable Delta resolve(SessionState current) {
    List<Register> patched = new ArrayList<>(patches.size());
    for (Patch patch : patches) {
      Register placeholder = registerOf(outline, patch);
      Register old = current.get(patch.field());
      if (old == null) {
        return null;
      }
      // After a duplicate or a faster fetch, the register already holds the result.
      byte[] value = old.equals(placeholder) ? old.value() : patch.applyTo(old);
      if (value == null) {
        return null;
      }
      patched.add(placeholder.withValue(value));
    }
    return new ClusterMessage.Delta(with(outline, patched), digest, List.of(), term);
  }

  private static Register registerOf(Snapshot snapshot, Patch patch) {
    return Objects.requireNonNull(snapshot.state().get(patch.field()));
  }

  private static Snapshot with(Snapshot snapshot, List<Register> registers) {
    return new Snapshot(
        snapshot.id(), snapshot.state().withValuesOf(registers), snapshot.accessedMillis());
  }
}
