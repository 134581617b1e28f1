package dev.baton.core.internal.ownership;

/**
 * One request's share in this node's ownership of a session. A handover waits until all claims have
 * been released, or have yielded. Guarded by the session lock.
 */
public final class Claim {
  static final long NOT_HELD = -1;

  /** The {@link Ownership}'s count of revocations when the claim was granted. */
  long revocations = NOT_HELD;

  /** Whether the request still wants it, so that a grant after a release is not kept. */
  boolean wanted;
}
