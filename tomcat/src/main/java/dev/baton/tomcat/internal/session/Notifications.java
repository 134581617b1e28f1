package dev.baton.tomcat.internal.session;

/** Which listeners hear of what other nodes did: DeltaManager's three switches, as they are now. */
public interface Notifications {
  boolean isNotifyListenersOnReplication();

  boolean isNotifySessionListenersOnReplication();

  boolean isNotifyContainerListenersOnReplication();
}
