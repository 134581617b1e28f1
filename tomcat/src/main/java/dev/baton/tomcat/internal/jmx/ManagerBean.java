package dev.baton.tomcat.internal.jmx;

import static javax.management.openmbean.SimpleType.INTEGER;
import static javax.management.openmbean.SimpleType.LONG;
import static javax.management.openmbean.SimpleType.STRING;

import dev.baton.core.internal.stats.Counter;
import dev.baton.tomcat.internal.manager.ConfiguredManager;
import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.options.Options;
import dev.baton.tomcat.internal.session.BatonSession;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import javax.management.openmbean.CompositeData;
import org.apache.catalina.Session;
import org.jspecify.annotations.Nullable;

/** The manager's MBean: all that StandardManager and DeltaManager show, and Baton's own. */
final class ManagerBean {
  private static final Table SESSION =
      new Table(
          "session",
          "id creationTime lastAccessedTime maxInactiveInterval",
          STRING,
          LONG,
          LONG,
          INTEGER);

  private static final Map<String, Counter> EVENTS =
      new TreeMap<>(
          Map.ofEntries(
              Map.entry("Send_EVT_SESSION_CREATED", Counter.SENT_CREATED),
              Map.entry("Send_EVT_SESSION_DELTA", Counter.SENT_DELTA),
              Map.entry("Send_EVT_SESSION_ACCESSED", Counter.SENT_ACCESSED),
              Map.entry("Send_EVT_SESSION_EXPIRED", Counter.SENT_ENDED),
              Map.entry("Send_EVT_CHANGE_SESSION_ID", Counter.SENT_RENAMED),
              Map.entry("Send_EVT_GET_ALL_SESSIONS", Counter.REPAIRS_ASKED),
              Map.entry("Send_EVT_ALL_SESSION_DATA", Counter.REPAIR_CHUNKS_SENT),
              Map.entry("Send_EVT_ALL_SESSION_TRANSFERCOMPLETE", Counter.REPAIRS_SERVED_FULLY),
              Map.entry("Receive_EVT_SESSION_CREATED", Counter.RECEIVED_CREATED),
              Map.entry("Receive_EVT_SESSION_DELTA", Counter.RECEIVED_DELTA),
              Map.entry("Receive_EVT_SESSION_ACCESSED", Counter.RECEIVED_ACCESSED),
              Map.entry("Receive_EVT_SESSION_EXPIRED", Counter.RECEIVED_ENDED),
              Map.entry("Receive_EVT_CHANGE_SESSION_ID", Counter.RECEIVED_RENAMED),
              Map.entry("Receive_EVT_GET_ALL_SESSIONS", Counter.REPAIRS_SERVED),
              Map.entry("Receive_EVT_ALL_SESSION_DATA", Counter.REPAIR_CHUNKS_RECEIVED),
              Map.entry("Receive_EVT_ALL_SESSION_TRANSFERCOMPLETE", Counter.REPAIRS_FINISHED),
              Map.entry(
                  "Receive_EVT_ALL_SESSION_NOCONTEXTMANAGER",
                  Counter.REPAIRS_WITHOUT_APPLICATION)));

  private final Bean bean;
  private final ConfiguredManager manager;
  private final Options options;

  private ManagerBean(ConfiguredManager manager) {
    this.bean = new Bean(manager.getClassName());
    this.manager = manager;
    this.options = manager.options();
  }

  static Bean of(ConfiguredManager manager) {
    ManagerBean table = new ManagerBean(manager);
    table.standardAttributes();
    table.standardOperations();
    table.deltaAttributes();
    table.deltaOperations();
    table.own();
    return table.bean;
  }

  private void standardAttributes() {
    ConfiguredManager m = manager;
    bean.read("modelerType", String.class, m::getClassName);
    bean.read("className", String.class, m::getClassName);
    bean.read("name", String.class, m::getName);
    bean.read("stateName", String.class, m::getStateName);
    bean.read("jvmRoute", String.class, m::getJvmRoute);
    bean.read("activeSessions", int.class, m::getActiveSessions);
    bean.read("rejectedSessions", int.class, m::getRejectedSessions);
    bean.read("sessionCounter", long.class, m::getSessionCounter);
    bean.read("sessionAverageAliveTime", int.class, m::getSessionAverageAliveTime);
    bean.read("sessionCreateRate", int.class, m::getSessionCreateRate);
    bean.read("sessionExpireRate", int.class, m::getSessionExpireRate);
    bean.write("expiredSessions", long.class, m::getExpiredSessions, m::setExpiredSessions);
    bean.write(
        "maxActive",
        int.class,
        () -> Math.max(m.getMaxActive(), m.getActiveSessions()),
        m::setMaxActive);
    bean.write("maxActiveSessions", int.class, m::getMaxActiveSessions, m::setMaxActiveSessions);
    bean.write(
        "processExpiresFrequency",
        int.class,
        m::getProcessExpiresFrequency,
        m::setProcessExpiresFrequency);
    bean.write("processingTime", long.class, m::getProcessingTime, m::setProcessingTime);
    bean.write(
        "sessionMaxAliveTime", int.class, m::getSessionMaxAliveTime, m::setSessionMaxAliveTime);
    bean.write(
        "persistAuthentication",
        boolean.class,
        m::getPersistAuthentication,
        m::setPersistAuthentication);
    bean.write(
        "secureRandomAlgorithm",
        String.class,
        m::getSecureRandomAlgorithm,
        m::setSecureRandomAlgorithm);
    bean.write(
        "secureRandomClass",
        String.class,
        m::getSecureRandomClass,
        v -> m.setSecureRandomClass(orNull(v)));
    bean.write(
        "secureRandomProvider",
        String.class,
        m::getSecureRandomProvider,
        v -> m.setSecureRandomProvider(orNull(v)));
    bean.write(
        "sessionAttributeNameFilter",
        String.class,
        m::getSessionAttributeNameFilter,
        m::setSessionAttributeNameFilter);
    bean.write(
        "sessionAttributeValueClassNameFilter",
        String.class,
        m::getSessionAttributeValueClassNameFilter,
        m::setSessionAttributeValueClassNameFilter);
    bean.write(
        "warnOnSessionAttributeFilterFailure",
        boolean.class,
        m::getWarnOnSessionAttributeFilterFailure,
        m::setWarnOnSessionAttributeFilterFailure);
  }

  private void standardOperations() {
    ConfiguredManager m = manager;
    String id = "sessionId";
    bean.action("backgroundProcess", none -> m.backgroundProcess());
    bean.action("expireSession", a -> m.expireSession(a.get(0)), id);
    bean.query("getCreationTime", String.class, a -> m.getCreationTime(a.get(0)), id);
    bean.query("getCreationTimestamp", long.class, a -> m.getCreationTimestamp(a.get(0)), id);
    bean.query("getLastAccessedTime", String.class, a -> m.getLastAccessedTime(a.get(0)), id);
    bean.query(
        "getLastAccessedTimestamp", long.class, a -> m.getLastAccessedTimestamp(a.get(0)), id);
    bean.query("getThisAccessedTime", String.class, a -> m.getThisAccessedTime(a.get(0)), id);
    bean.query(
        "getSessionAttribute",
        String.class,
        a -> m.getSessionAttribute(a.get(0), a.get(1)),
        id,
        "key");
    bean.query("listSessionIds", String.class, none -> m.listSessionIds());
  }

  private void deltaAttributes() {
    Options o = options;
    EVENTS.forEach(
        (name, counter) ->
            bean.read("counter" + name, long.class, () -> o.enableStatistics ? count(counter) : 0));
    bean.read("counterNoStateTransferred", int.class, () -> (int) count(Counter.LATE_STARTS));
    bean.read("sessionReplaceCounter", long.class, () -> count(Counter.REPAIRED_SESSIONS));
    bean.read(
        "noContextManagerReceived",
        boolean.class,
        () -> count(Counter.REPAIRS_WITHOUT_APPLICATION) > 0);
    bean.read("stateTransferred", boolean.class, manager::isReady);
    bean.read("receivedQueueSize", int.class, () -> running(0, app -> app.core().queuedEvents()));
    bean.read("activeSessionsFull", int.class, manager::getActiveSessionsFull);
    bean.read("sessionIdsFull", Set.class, manager::getSessionIdsFull);
    bean.read(
        "invalidatedSessions",
        String[].class,
        () -> array(running(List.of(), app -> app.core().census().tombstones())));
    bean.write(
        "enableStatistics", boolean.class, () -> o.enableStatistics, v -> o.enableStatistics = v);
    bean.write(
        "expireSessionsOnShutdown",
        boolean.class,
        () -> o.expireSessionsOnShutdown,
        v -> o.expireSessionsOnShutdown = v);
    bean.write(
        "notifyListenersOnReplication",
        boolean.class,
        () -> o.notifyListeners,
        v -> o.notifyListeners = v);
    bean.write(
        "notifySessionListenersOnReplication",
        boolean.class,
        () -> o.notifySessionListeners,
        v -> o.notifySessionListeners = v);
    bean.write(
        "notifyContainerListenersOnReplication",
        boolean.class,
        () -> o.notifyContainerListeners,
        v -> o.notifyContainerListeners = v);
    bean.write(
        "stateTransferTimeout",
        int.class,
        () -> o.stateTransferTimeout,
        v -> o.stateTransferTimeout = v);
    withoutEffect("duplicates", int.class, 0);
    withoutEffect("recordAllActions", boolean.class, false);
    withoutEffect("sendAllSessions", boolean.class, true);
    withoutEffect("sendAllSessionsSize", int.class, 1000);
    withoutEffect("sendAllSessionsWaitTime", int.class, 2000);
    withoutEffect("stateTimestampDrop", boolean.class, true);
  }

  /** Keeps a script working that sets or reads something which has no meaning here. */
  private <T> void withoutEffect(String name, Class<T> type, T initial) {
    AtomicReference<T> value = new AtomicReference<>(initial);
    bean.write(name, type, value::get, value::set);
  }

  private void deltaOperations() {
    bean.action("processExpires", none -> manager.processExpires());
    bean.action("getAllClusterSessions", none -> manager.started().catchUp());
    bean.action(
        "expireAllLocalSessions",
        none -> {
          RunningApplication app = manager.started();
          app.core().census().primaries().stream()
              .map(app.sessions()::peek)
              .filter(Objects::nonNull)
              .forEach(BatonSession::expire);
        });
    bean.action("resetStatistics", none -> manager.resetStatistics());
    bean.query(
        "findSession",
        CompositeData.class,
        a -> describe(manager.started().sessions().get(a.get(0))),
        "id");
    bean.query(
        "findSessions",
        CompositeData[].class,
        none ->
            Arrays.stream(manager.findSessions())
                .map(ManagerBean::describe)
                .toArray(CompositeData[]::new));
  }

  private void own() {
    Options o = options;
    bean.read("ready", boolean.class, manager::isReady);
    bean.read("safeToStop", boolean.class, manager::isSafeToStop);
    bean.read(
        "inStep", boolean.class, () -> running(false, app -> app.deployment().channel().inStep()));
    bean.read("copies", int.class, () -> running(0, app -> app.deployment().channel().copies()));
    bean.read(
        "stateTransferProgress",
        double.class,
        () -> running(0.0, app -> app.deployment().progress()));
    bean.read(
        "stateDigest",
        String.class,
        () -> running("", app -> HexFormat.of().toHexDigits(app.core().census().digest())));
    bean.read("replicaCount", int.class, () -> running(0, app -> app.core().inventory().size()));
    bean.read("primarySessions", int.class, this::primaries);
    bean.read(
        "backupSessions", int.class, () -> Math.max(0, manager.getActiveSessions() - primaries()));
    bean.read("signInTokens", int.class, () -> running(0, RunningApplication::tokenCount));
    NodeBean.APPLICATION_COUNTERS.forEach(
        (name, counter) -> bean.read(name, long.class, () -> count(counter)));
    bean.write("enabled", boolean.class, () -> o.routeTakeover, v -> o.routeTakeover = v);
    bean.write(
        "sessionIdAttribute",
        String.class,
        () -> o.sessionIdAttribute,
        v -> o.sessionIdAttribute = v);
    bean.read(
        "numberOfSessions", long.class, () -> running(0L, app -> app.hooks().movedSessions()));
    bean.query(
        "findUserSessions", String[].class, a -> array(manager.findUserSessions(a.get(0))), "user");
    bean.query("endUserSessions", int.class, a -> manager.endUserSessions(a.get(0)), "user");
  }

  private int primaries() {
    return running(0, app -> app.core().census().primaries().size());
  }

  private long count(Counter counter) {
    return running(0L, app -> app.core().counters().get(counter));
  }

  /** The bean is there while the application is stopped, too. */
  private <T> T running(T otherwise, Function<RunningApplication, T> value) {
    RunningApplication application = manager.running();
    return application == null ? otherwise : value.apply(application);
  }

  private static @Nullable CompositeData describe(@Nullable Session session) {
    return session == null
        ? null
        : SESSION.row(
            session.getIdInternal(),
            session.getCreationTimeInternal(),
            session.getLastAccessedTimeInternal(),
            session.getMaxInactiveInterval());
  }

  private static String[] array(List<String> items) {
    return items.toArray(new String[0]);
  }

  private static @Nullable String orNull(String text) {
    return text.isEmpty() ? null : text;
  }
}
