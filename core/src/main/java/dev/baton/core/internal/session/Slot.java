package dev.baton.core.internal.session;

import dev.baton.core.internal.codec.Trace;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Stamp;
import org.jspecify.annotations.Nullable;

/** The live object behind one field. Guarded by the replica's monitor. */
final class Slot {
  /** Null if removed or unreadable. */
  @Nullable Object value;

  /** The stamp of the register that the value stands for; null if the field had none. */
  @Nullable Stamp basis;

  /**
   * The value as it last encoded here. Not the register's bytes: a decoded object often encodes
   * differently, and a read would then look like a write.
   */
  byte @Nullable [] baseline;

  /** Speeds up the next check. It holds the objects that the value held at the last. */
  @Nullable Trace trace;

  /** How many checks are to pass before the value is traced again. */
  int untraced;

  /** Whether to look for changes made in place. */
  boolean watched;

  /** Whether the application may hold the value and be changing it. */
  boolean handedOut;

  /** Whether the value was set, and has not been sent since. */
  boolean dirty;

  /** Whether one of those sets put another object in place of the one before. */
  boolean replaced;

  /** Whether a listener has been shown the value, and may have changed it. */
  boolean lent;

  /** Whether the last attempt to send the value failed. */
  boolean unsent;

  /** Counts sets and checks, so that of two overlapping checks the later one prevails. */
  long sequence;

  long lastSet;
  long lastApplied;

  /** Whether the value could be changed in place, and no request has it or has work on it. */
  boolean isAtRest() {
    return watched && !handedOut && !dirty;
  }

  /** Whether no other node has written the field since this value was read or sent. */
  boolean isCurrent(@Nullable Register register) {
    return dirty || (register == null ? basis == null : register.stamp().equals(basis));
  }
}
