package dev.baton.runtime.internal.settings;

import java.util.Locale;

/** Every setting that Baton reads. docs/configuration.md gives their meanings. */
public enum Setting {
  // The node.
  DISCOVERY,
  PEERS,
  BIND_ADDRESS,
  ADVERTISE_ADDRESS,
  PORT,
  DATA_PORT,
  ADVERTISE_PORT,
  ADVERTISE_DATA_PORT,
  MULTICAST_ADDRESS,
  CLUSTER_NAME,
  SECRET,
  SECRET_FILE,

  // Each application.
  REPLICATION,
  MIN_COPIES,
  DETECT_MUTATIONS,
  SERIALIZATION,
  SERIAL_FILTER,

  // Each application in Tomcat.
  STORE,
  IMPORT_FROM,
  IMPORT_TABLE,
  STAY_SIGNED_IN,
  STAY_SIGNED_IN_PARAMETER,
  STAY_SIGNED_IN_COOKIE,
  STATUS_PATH,
  STATUS_ROLE,

  // From Tomcat's PersistentManager.
  SAVE_ON_RESTART,
  MAX_IDLE_BACKUP,
  MAX_IDLE_SWAP,
  MIN_IDLE_SWAP,

  // From Tomcat's DeltaManager, ReplicationValve and JvmRouteBinderValve.
  NAME,
  NOTIFY_LISTENERS_ON_REPLICATION,
  NOTIFY_SESSION_LISTENERS_ON_REPLICATION,
  NOTIFY_CONTAINER_LISTENERS_ON_REPLICATION,
  EXPIRE_SESSIONS_ON_SHUTDOWN,
  ENABLE_STATISTICS,
  STATE_TRANSFER_TIMEOUT,
  FILTER,
  PRIMARY_INDICATOR,
  PRIMARY_INDICATOR_NAME,
  STATISTICS,
  ENABLED,
  SESSION_ID_ATTRIBUTE;

  static final String PROPERTY_PREFIX = "baton.";
  static final String VARIABLE_PREFIX = "BATON_";

  /** The name as an attribute or map key, such as {@code bindAddress}. */
  public String key() {
    StringBuilder key = new StringBuilder();
    for (String word : name().split("_", -1)) {
      String lower = word.toLowerCase(Locale.ROOT);
      key.append(key.isEmpty() ? lower : word.charAt(0) + lower.substring(1));
    }
    return key.toString();
  }

  /** Whether the value may hold a password, and so stays out of messages. */
  boolean isConfidential() {
    return this == SECRET || this == STORE || this == IMPORT_FROM;
  }

  String property() {
    return PROPERTY_PREFIX + key();
  }

  String variable() {
    return VARIABLE_PREFIX + name();
  }
}
