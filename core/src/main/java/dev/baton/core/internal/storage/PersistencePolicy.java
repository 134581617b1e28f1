package dev.baton.core.internal.storage;

/**
 * When sessions go to the store, under the names of Tomcat's PersistentManager. Times are seconds,
 * and a negative number means "off". JMX may change them while the application runs.
 */
public final class PersistencePolicy {
  public volatile boolean saveOnRestart = true;
  public volatile int maxIdleBackup = -1;
  public volatile int maxIdleSwap = -1;
  public volatile int minIdleSwap = -1;
  public volatile int maxActiveSessions = -1;

  public boolean usesStore() {
    return saveOnRestart || maxIdleBackup >= 0 || swaps();
  }

  public boolean swaps() {
    return maxIdleSwap >= 0 || swapsForRoom();
  }

  public boolean swapsForRoom() {
    return minIdleSwap >= 0 && maxActiveSessions >= 0;
  }
}
