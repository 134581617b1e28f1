package dev.baton.clustertest.benchmark;

/** The session managers, in the order of their turns: Baton between its two yardsticks. */
enum Contender {
  NONE("No replication"),
  BATON("Baton"),
  DELTA_SYNC("DeltaManager sync"),
  DELTA_ASYNC("DeltaManager async"),
  BACKUP("BackupManager"),
  BATON_ASYNC("Baton async"),
  SPRING_REDIS("Spring Session, Redis");

  final String title;

  Contender(String title) {
    this.title = title;
  }

  boolean isBaton() {
    return this == BATON || this == BATON_ASYNC;
  }

  /** Whether it is meant to work with no sticky sessions. */
  boolean servesAnywhere() {
    return this == BATON || this == DELTA_SYNC || this == SPRING_REDIS;
  }

  /** The asynchronous modes join in the same way, and are left out. */
  boolean copiesAllAtItsStart() {
    return this == BATON || this == DELTA_SYNC;
  }
}
