package dev.baton.tomcat.internal.jmx;

import static javax.management.openmbean.SimpleType.INTEGER;
import static javax.management.openmbean.SimpleType.LONG;
import static javax.management.openmbean.SimpleType.STRING;

import dev.baton.core.internal.stats.Counter;
import dev.baton.runtime.internal.jmx.OpenTable;
import dev.baton.runtime.internal.jmx.SimpleMBean;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.manager.ManagerDelegate;
import dev.baton.tomcat.internal.manager.RunningManager;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import javax.management.openmbean.CompositeData;
import org.apache.catalina.Session;
import org.jspecify.annotations.Nullable;

/** The part of the manager's MBean that Tomcat's DeltaManager adds. */
final class DeltaManagerAttributes {
  private static final OpenTable<Session> SESSIONS =
      new OpenTable<Session>("session")
          .column("id", STRING, Session::getIdInternal)
          .column("creationTime", LONG, Session::getCreationTimeInternal)
          .column("lastAccessedTime", LONG, Session::getLastAccessedTimeInternal)
          .column("maxInactiveInterval", INTEGER, Session::getMaxInactiveInterval);

  private DeltaManagerAttributes() {}

  static void addTo(SimpleMBean bean, BatonManager manager) {
    ManagerDelegate delegate = manager.delegate();
    addCounters(bean, delegate);
    addSettings(bean, delegate.settings());
    bean.readOnly("stateTransferred", boolean.class, manager::isReady);
    bean.readOnly("sessionIdsFull", Set.class, manager::getSessionIdsFull);
    Function<Application, List<String>> ended = app -> app.sessions().queries().tombstones();
    bean.readOnly(
        "invalidatedSessions",
        String[].class,
        () -> delegate.query(List.of(), ended).toArray(String[]::new));

    bean.action("processExpires", none -> manager.processExpires());
    bean.action("getAllClusterSessions", none -> delegate.started().application.repairNow());
    bean.action("expireAllLocalSessions", none -> expirePrimaries(delegate.started()));
    bean.action("resetStatistics", none -> delegate.resetStatistics());
    bean.query(
        "findSession",
        CompositeData.class,
        a -> describe(delegate.started().sessions.get(a.get(0))),
        "id");
    bean.query(
        "findSessions",
        CompositeData[].class,
        none -> Stream.of(manager.findSessions()).map(SESSIONS::row).toArray(CompositeData[]::new));
  }

  private static void addCounters(SimpleMBean bean, ManagerDelegate delegate) {
    ToLongFunction<Counter> ifEnabled =
        counter -> delegate.settings().enableStatistics.get() ? delegate.count(counter) : 0;
    bean.counters(Counter.Scope.DELTA_MANAGER, ifEnabled);
    // This replaces one of those: DeltaManager has it as an int, and always shows it.
    bean.readOnly(
        Counter.LATE_STARTS.attribute, int.class, () -> (int) delegate.count(Counter.LATE_STARTS));
    bean.readOnly(
        "counterReceive_EVT_ALL_SESSION_TRANSFERCOMPLETE",
        long.class,
        () -> ifEnabled.applyAsLong(Counter.REPAIRS_FINISHED));
    bean.readOnly(
        "sessionReplaceCounter", long.class, () -> delegate.count(Counter.REPAIRED_SESSIONS));
    bean.readOnly(
        "noContextManagerReceived",
        boolean.class,
        () -> delegate.count(Counter.REPAIRS_WITHOUT_APPLICATION) > 0);
  }

  private static void addSettings(SimpleMBean bean, MutableSettings settings) {
    bean.setting(settings.enableStatistics);
    bean.setting(settings.expireSessionsOnShutdown);
    bean.setting(settings.notifyListeners);
    bean.setting(settings.notifySessionListeners);
    bean.setting(settings.notifyContainerListeners);
    bean.setting(settings.stateTransferTimeout);
    withoutEffect(bean, "duplicates", int.class, 0);
    withoutEffect(bean, "recordAllActions", boolean.class, false);
    withoutEffect(bean, "sendAllSessions", boolean.class, true);
    withoutEffect(bean, "sendAllSessionsSize", int.class, 1000);
    withoutEffect(bean, "sendAllSessionsWaitTime", int.class, 2000);
    withoutEffect(bean, "stateTimestampDrop", boolean.class, true);
  }

  /** Keeps scripts working that read or write an attribute which has no meaning for Baton. */
  private static <T> void withoutEffect(SimpleMBean bean, String name, Class<T> type, T initial) {
    AtomicReference<T> value = new AtomicReference<>(initial);
    bean.writable(name, type, value::get, value::set);
  }

  private static void expirePrimaries(RunningManager running) {
    running.application.sessions().queries().primaries().stream()
        .map(running.sessions::peek)
        .filter(Objects::nonNull)
        .forEach(Session::expire);
  }

  private static @Nullable CompositeData describe(@Nullable Session session) {
    return session == null ? null : SESSIONS.row(session);
  }
}
