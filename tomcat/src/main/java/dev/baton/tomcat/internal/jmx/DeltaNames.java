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
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import javax.management.openmbean.CompositeData;
import org.apache.catalina.Session;
import org.jspecify.annotations.Nullable;

/** The part of the manager's MBean that Tomcat's DeltaManager adds. */
final class DeltaNames {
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
  private final Live live;

  private DeltaNames(Bean bean, ConfiguredManager manager) {
    this.bean = bean;
    this.manager = manager;
    this.live = new Live(manager);
  }

  static void addTo(Bean bean, ConfiguredManager manager) {
    DeltaNames names = new DeltaNames(bean, manager);
    names.attributes();
    names.operations();
  }

  private void attributes() {
    Options o = manager.options();
    EVENTS.forEach(
        (name, counter) ->
            bean.read(
                "counter" + name, long.class, () -> o.enableStatistics ? live.count(counter) : 0));
    bean.read("counterNoStateTransferred", int.class, () -> (int) live.count(Counter.LATE_STARTS));
    bean.read("sessionReplaceCounter", long.class, () -> live.count(Counter.REPAIRED_SESSIONS));
    bean.read(
        "noContextManagerReceived",
        boolean.class,
        () -> live.count(Counter.REPAIRS_WITHOUT_APPLICATION) > 0);
    bean.read("stateTransferred", boolean.class, manager::isReady);
    bean.read("receivedQueueSize", int.class, () -> live.or(0, app -> app.core().queuedEvents()));
    bean.read("activeSessionsFull", int.class, manager::getActiveSessionsFull);
    bean.read("sessionIdsFull", Set.class, manager::getSessionIdsFull);
    bean.read(
        "invalidatedSessions",
        String[].class,
        () ->
            live.or(
                new String[0], app -> app.core().queries().tombstones().toArray(String[]::new)));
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

  private void operations() {
    bean.action("processExpires", none -> manager.processExpires());
    bean.action("getAllClusterSessions", none -> manager.started().catchUp());
    bean.action(
        "expireAllLocalSessions",
        none -> {
          RunningApplication app = manager.started();
          app.core().queries().primaries().stream()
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
                .map(DeltaNames::describe)
                .toArray(CompositeData[]::new));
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
}
