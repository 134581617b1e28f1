package dev.baton.core.internal.listener;

/** What replication must know about the container's listeners. These methods run no listener. */
public interface ValueListeners {

  /** Whether the application has attribute listeners that other nodes' changes must reach. */
  default boolean wantsChanges() {
    return false;
  }

  /**
   * Whether a value is notified when it is bound and unbound. Events are reported for a session
   * that holds one, even if the application has no other listener.
   */
  default boolean isBindingListener(Object value) {
    return false;
  }

  /** Whether a value is notified of its passivation and activation. */
  default boolean isActivationListener(Object value) {
    return false;
  }
}
