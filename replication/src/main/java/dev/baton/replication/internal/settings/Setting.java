package dev.baton.replication.internal.settings;

import java.util.Locale;

/** Every setting of Baton's own. docs/configuration.md gives their meanings. */
public enum Setting {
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
  REPLICATION,
  MIN_COPIES,
  DETECT_MUTATIONS,
  SERIALIZATION,
  SERIAL_FILTER;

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

  String property() {
    return PROPERTY_PREFIX + key();
  }

  String variable() {
    return VARIABLE_PREFIX + name();
  }
}
