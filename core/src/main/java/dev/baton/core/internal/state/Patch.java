package dev.baton.core.internal.state;

import dev.baton.core.internal.patch.Diff;
import dev.baton.core.internal.patch.Edits;
import org.jspecify.annotations.Nullable;

/**
 * A field's new value, as edits to the value that it replaces.
 *
 * @param base the stamp of the register that the edits apply to
 */
@SuppressWarnings("ArrayRecordComponent")
public record Patch(Field field, Stamp base, byte[] edits) {

  /** Returns the patch from a register to a new value, or null if the full value should be sent. */
  public static @Nullable Patch between(@Nullable Register old, byte[] value) {
    if (old == null || old.value() == null) {
      return null;
    }
    byte[] edits = Diff.between(old.value(), value);
    return edits == null ? null : new Patch(old.field(), old.stamp(), edits);
  }

  public boolean isFor(@Nullable Register register) {
    return register != null && register.stamp().equals(base);
  }

  /** Returns the new value, or null if the register is not the base or the checksum is wrong. */
  byte @Nullable [] applyTo(Register register) {
    byte[] old = register.value();
    return old != null && isFor(register) ? Edits.apply(old, edits) : null;
  }
}
