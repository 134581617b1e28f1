package dev.baton.core.internal.state;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A delta with patches in place of some values. It is no {@link ClusterMessage}, since it cannot be
 * merged until {@link #resolve} has made it one.
 *
 * @param outline the delta's registers, of which the patched ones hold no bytes
 * @param patches at most one for each register of the outline
 */
public record PatchedDelta(Snapshot outline, long digest, List<Patch> patches) {
  private static final byte[] LEFT_OUT = {};

  /** Returns the short form of a delta that has patches. */
  public static PatchedDelta of(ClusterMessage.Delta delta) {
    Snapshot change = delta.change();
    List<Register> blanks = new ArrayList<>(delta.patches().size());
    for (Patch patch : delta.patches()) {
      blanks.add(registerOf(change, patch).holding(LEFT_OUT));
    }
    return new PatchedDelta(with(change, blanks), delta.digest(), delta.patches());
  }

  /**
   * Returns the delta as its sender made it, or null if any patch cannot be applied.
   *
   * @param held the receiver's state of the session
   */
  public ClusterMessage.@Nullable Delta resolve(SessionState held) {
    List<Register> filled = new ArrayList<>(patches.size());
    for (Patch patch : patches) {
      Register blank = registerOf(outline, patch);
      Register old = held.get(patch.field());
      if (old == null) {
        return null;
      }
      // A repeat, or a fetch that was quicker, has left the result here in place of the base.
      byte[] value = old.equals(blank) ? old.value() : patch.applyTo(old);
      if (value == null) {
        return null;
      }
      filled.add(blank.holding(value));
    }
    return new ClusterMessage.Delta(with(outline, filled), digest);
  }

  private static Register registerOf(Snapshot snapshot, Patch patch) {
    return Objects.requireNonNull(snapshot.state().get(patch.field()));
  }

  private static Snapshot with(Snapshot snapshot, List<Register> registers) {
    return new Snapshot(
        snapshot.id(), snapshot.state().withValuesOf(registers), snapshot.accessedMillis());
  }
}
