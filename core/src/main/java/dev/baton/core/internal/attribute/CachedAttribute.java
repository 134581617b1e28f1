package dev.baton.core.internal.attribute;

import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Stamp;
import org.jspecify.annotations.Nullable;

/** The decoded value of one field, and its dirty-checking state. Guarded by the session lock. */
final class CachedAttribute {

  /** Null if removed or unreadable. */
  @Nullable Object value;

  /** The stamp of the register that the value corresponds to; null if the field had none. */
  @Nullable Stamp stamp;

  /**
   * The value's last encoding on this node. These are not the register's bytes: a decoded object
   * often encodes differently, and a read would then look like a write.
   */
  byte @Nullable [] baseline;

  /** Speeds up the next dirty check. It holds the objects that the value held at the last one. */
  @Nullable EncodingTrace trace;

  int checksUntilTrace;

  /** Whether to look for in-place changes. */
  boolean watched;

  /** Whether the application may hold the value and be changing it. */
  boolean handedOut;

  /** Whether the value was set, and has not been sent since. */
  boolean dirty;

  /** Whether one of those sets replaced the value with another object. */
  boolean replaced;

  /** Whether a listener has been given the value, and may have changed it. */
  boolean shownToListener;

  boolean encodingFailed;

  /** Counts sets and checks, so that of two overlapping checks the later one prevails. */
  long sequence;

  long lastSet;
  long lastApplied;

  /** Whether the value is mutable, and no request holds it or has yet to send it. */
  boolean isIdle() {
    return watched && !handedOut && !dirty;
  }

  /** Whether no other node has written the field since this value was read or sent. */
  boolean isCurrent(@Nullable Register register) {
    return dirty || (register == null ? stamp == null : register.stamp().equals(stamp));
  }
}
