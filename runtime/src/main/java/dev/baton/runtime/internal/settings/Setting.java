package dev.baton.runtime.internal.settings;

import static dev.baton.runtime.internal.settings.Setting.Scope.APPLICATION;
import static dev.baton.runtime.internal.settings.Setting.Scope.CONTAINER;
import static dev.baton.runtime.internal.settings.Setting.Scope.NODE;
import static dev.baton.runtime.internal.settings.Setting.Scope.PERSISTENCE;
import static dev.baton.runtime.internal.settings.Setting.Type.FLAG;
import static dev.baton.runtime.internal.settings.Setting.Type.LIST;
import static dev.baton.runtime.internal.settings.Setting.Type.MILLISECONDS;
import static dev.baton.runtime.internal.settings.Setting.Type.NUMBER;
import static dev.baton.runtime.internal.settings.Setting.Type.PASSWORD;
import static dev.baton.runtime.internal.settings.Setting.Type.SECONDS;
import static dev.baton.runtime.internal.settings.Setting.Type.TEXT;
import static dev.baton.runtime.internal.settings.Setting.Type.URI;

import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Declares every setting. To add one, add a constant here and read it in {@link Settings}. Tests
 * then say what the manual and Spring Boot's metadata lack.
 */
public enum Setting {
  DISCOVERY(NODE, TEXT, "local", "How nodes find each other."),
  PEERS(NODE, LIST, "The nodes as host:port, or for dns discovery the name that resolves to them."),
  BIND_ADDRESS(NODE, TEXT, "Address to listen on and to connect from."),
  ADVERTISE_ADDRESS(NODE, TEXT, "Address that peers connect to, if not the bind address."),
  PORT(NODE, NUMBER, "7800", "TCP port for membership."),
  DATA_PORT(NODE, NUMBER, "TCP port for replication. Defaults to the membership port plus 100."),
  ADVERTISE_PORT(NODE, NUMBER, "Membership port that peers connect to, if not the bound one."),
  ADVERTISE_DATA_PORT(NODE, NUMBER, "Data port that peers connect to, if not the bound one."),
  MULTICAST_ADDRESS(NODE, TEXT, "Group and port for multicast discovery."),
  CLUSTER_NAME(NODE, TEXT, "baton", "Name of the cluster. Nodes with another name cannot join."),
  SECRET(NODE, PASSWORD, "32 or more random characters, the same on all nodes."),
  SECRET_FILE(NODE, TEXT, "File that contains the secret."),

  REPLICATION(
      APPLICATION, TEXT, "sync", "Whether a response waits until the peers have its changes."),
  MIN_COPIES(APPLICATION, NUMBER, "1", "Nodes that must hold a change, including this one."),
  SESSION_LOCK(APPLICATION, TEXT, "auto", "Which requests take ownership of their session."),
  SESSION_LOCK_WAIT(
      APPLICATION,
      MILLISECONDS,
      "500ms",
      "How long requests may keep a session from another node."),
  DETECT_MUTATIONS(APPLICATION, FLAG, "true", "Whether to detect in-place changes to values."),
  SERIALIZATION(APPLICATION, TEXT, "auto", "How values are encoded."),
  SERIAL_FILTER(APPLICATION, TEXT, "JDK filter pattern for the classes that may be decoded."),

  STORE(PERSISTENCE, URI, "baton", "Where sessions are stored."),
  SAVE_ON_RESTART(PERSISTENCE, FLAG, "true", "Whether to save all sessions at a stop."),
  MAX_IDLE_BACKUP(
      PERSISTENCE, SECONDS, "-1", "Idle time before a changed session is stored; -1 is off."),
  MAX_IDLE_SWAP(
      PERSISTENCE, SECONDS, "-1", "Idle time before a session is swapped out; -1 is off."),
  MIN_IDLE_SWAP(
      PERSISTENCE, SECONDS, "-1", "Minimum idle time before swapping for room; -1 is off."),

  IMPORT_FROM(CONTAINER, URI, "Sessions saved by Tomcat, to be imported once."),
  IMPORT_TABLE(
      CONTAINER, TEXT, "tomcat$sessions(app,id,data)", "DataSourceStore's table and columns."),
  STAY_SIGNED_IN(CONTAINER, TEXT, "off", "How long a user stays signed in, such as 30d."),
  STAY_SIGNED_IN_PARAMETER(
      CONTAINER, TEXT, "j_stay_signed_in", "The login form's opt-in checkbox, or always."),
  STAY_SIGNED_IN_COOKIE(CONTAINER, TEXT, "Name of the cookie for staying signed in."),
  STATUS_PATH(
      CONTAINER, TEXT, "off", "Path of the status page, metrics and probes, such as /baton."),
  STATUS_ROLE(
      CONTAINER, TEXT, "Realm role that may see the status page. Without it, only loopback may."),

  // These have the names that they have in Tomcat's DeltaManager and its two valves.
  NAME(CONTAINER, TEXT, "Name under which nodes share the sessions."),
  NOTIFY_LISTENERS_ON_REPLICATION(
      CONTAINER, FLAG, "true", "Whether peers' changes call attribute and binding listeners."),
  NOTIFY_SESSION_LISTENERS_ON_REPLICATION(
      CONTAINER, FLAG, "true", "Whether peers' session events call session listeners."),
  NOTIFY_CONTAINER_LISTENERS_ON_REPLICATION(
      CONTAINER, FLAG, "true", "Whether peers' id changes call container listeners."),
  EXPIRE_SESSIONS_ON_SHUTDOWN(
      CONTAINER, FLAG, "false", "Whether stopping this node ends all sessions on all nodes."),
  ENABLE_STATISTICS(CONTAINER, FLAG, "true", "Whether JMX shows the message counts."),
  STATE_TRANSFER_TIMEOUT(
      CONTAINER, SECONDS, "0", "How long the start waits for state transfer; -1 is no limit."),
  FILTER(CONTAINER, TEXT, "Regular expression for whole URIs that do not wait for replication."),
  PRIMARY_INDICATOR(
      CONTAINER, FLAG, "false", "Whether a request attribute shows if this node is the primary."),
  PRIMARY_INDICATOR_NAME(
      CONTAINER,
      TEXT,
      "org.apache.catalina.ha.tcp.isPrimarySession",
      "Name of the primary indicator's request attribute."),
  STATISTICS(CONTAINER, FLAG, "false", "Whether to keep ReplicationValve's counts and timings."),
  ENABLED(CONTAINER, FLAG, "true", "Whether a cookie with a peer's route moves to this node's."),
  SESSION_ID_ATTRIBUTE(
      CONTAINER,
      TEXT,
      "org.apache.catalina.ha.session.JvmRouteOriginalSessionID",
      "Request attribute for the session id from before a route takeover.");

  /** Where a setting applies. */
  public enum Scope {
    /** All applications of a node must agree on it. */
    NODE,
    APPLICATION,
    /** An application's store. {@code BatonNode} reads it only if it is given a store. */
    PERSISTENCE,
    /** An application in a servlet container. {@code BatonNode} ignores it. */
    CONTAINER
  }

  /** The form of a setting's value. */
  public enum Type {
    TEXT,
    LIST,
    FLAG,
    NUMBER,
    SECONDS,
    /** A short time, with the unit ms or s. A number alone is milliseconds. */
    MILLISECONDS,
    /** Never shown in a message. */
    PASSWORD,
    /** The location of a store. It may contain a password, so it is never shown either. */
    URI
  }

  static final String PROPERTY_PREFIX = "baton.";
  static final String VARIABLE_PREFIX = "BATON_";

  public final Scope scope;
  public final Type type;

  /** As a user would write it. Null if there is none, or if it depends on other settings. */
  public final @Nullable String defaultValue;

  public final String description;

  Setting(Scope scope, Type type, String description) {
    this(scope, type, null, description);
  }

  Setting(Scope scope, Type type, @Nullable String defaultValue, String description) {
    this.scope = scope;
    this.type = type;
    this.defaultValue = defaultValue;
    this.description = description;
  }

  /** The name as an attribute or map key, such as {@code bindAddress}. */
  public String key() {
    StringBuilder key = new StringBuilder();
    for (String word : name().split("_", -1)) {
      String lower = word.toLowerCase(Locale.ROOT);
      key.append(key.isEmpty() ? lower : word.charAt(0) + lower.substring(1));
    }
    return key.toString();
  }

  <T> T parseDefault(Function<String, T> parse) {
    return parse.apply(Objects.requireNonNull(defaultValue, name()));
  }

  boolean isConfidential() {
    return type == PASSWORD || type == URI;
  }

  String property() {
    return PROPERTY_PREFIX + key();
  }

  String variable() {
    return VARIABLE_PREFIX + name();
  }
}
