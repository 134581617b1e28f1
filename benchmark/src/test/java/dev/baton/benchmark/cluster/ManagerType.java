package dev.baton.benchmark.cluster;

/**
 * The session managers, in the order in which they run. Baton runs next to those it is compared
 * with.
 */
public enum ManagerType {
  NONE("No replication"),
  BATON("Baton"),
  /** Another build of Baton with the same defaults. It runs only if the user names its jar. */
  BASELINE("Baton baseline"),
  DELTA_SYNC("DeltaManager sync"),
  DELTA_ASYNC("DeltaManager async"),
  BACKUP("BackupManager"),
  BATON_ASYNC("Baton async"),
  SPRING_REDIS("Spring Session, Redis");

  public final String title;

  ManagerType(String title) {
    this.title = title;
  }

  public boolean isBaton() {
    return this == BATON || this == BASELINE || this == BATON_ASYNC;
  }

  /** Whether it is meant to work with no sticky sessions. */
  public boolean worksWithoutStickiness() {
    return this == BATON || this == BASELINE || this == DELTA_SYNC || this == SPRING_REDIS;
  }

  /** The asynchronous modes join in the same way, and are left out. */
  public boolean hasStateTransfer() {
    return this == BATON || this == BASELINE || this == DELTA_SYNC;
  }
}
