package dev.baton.core.internal.listener;

/** Runs the callbacks of one session's activation listeners. No lock may be held. */
public interface ActivationCallbacks {

  /** The value is about to be encoded for another node, or to leave memory. */
  void passivate(Object value);

  /** The value has been encoded for another node, or decoded. */
  void activate(Object value);
}
