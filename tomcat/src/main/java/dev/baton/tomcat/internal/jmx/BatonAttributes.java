package dev.baton.tomcat.internal.jmx;

import dev.baton.core.internal.stats.Counter;
import dev.baton.runtime.internal.jmx.SimpleMBean;
import dev.baton.runtime.internal.metrics.Metrics;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.OwnershipState;
import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.manager.ManagerDelegate;
import dev.baton.tomcat.internal.manager.RunningManager;
import java.util.HexFormat;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The part of the manager's MBean that Tomcat's managers do not have. */
final class BatonAttributes {
  private BatonAttributes() {}

  static void addTo(SimpleMBean bean, BatonManager manager) {
    ManagerDelegate delegate = manager.delegate();
    bean.gauges(Metrics.OF_APPLICATION, delegate::application);
    bean.counters(Counter.Scope.APPLICATION, delegate::count);
    bean.readOnly(
        "ownership",
        String.class,
        () -> delegate.query(OwnershipState.OFF, Application::ownership).word());
    bean.query("isOwnedHere", boolean.class, a -> delegate.isOwnedHere(a.get(0)), "id");
    bean.readOnly(
        "stateDigest",
        String.class,
        () ->
            delegate.query(
                "", app -> HexFormat.of().toHexDigits(app.sessions().queries().digest())));
    bean.readOnly(
        "replicaCount",
        int.class,
        () -> delegate.query(0, app -> app.sessions().digestIndex().size()));
    Supplier<Integer> primaries =
        () -> delegate.query(0, app -> app.sessions().queries().primaries().size());
    bean.readOnly("primarySessions", int.class, primaries);
    bean.readOnly(
        "backupSessions",
        int.class,
        () -> Math.max(0, manager.getActiveSessionsFull() - primaries.get()));
    bean.setting(delegate.settings().routeTakeover);
    bean.setting(delegate.settings().sessionIdAttribute);
    bean.readOnly("numberOfSessions", long.class, () -> movedSessions(delegate.running()));
    bean.query(
        "findUserSessions",
        String[].class,
        a -> manager.findUserSessions(a.get(0)).toArray(String[]::new),
        "user");
    bean.query("endUserSessions", int.class, a -> manager.endUserSessions(a.get(0)), "user");
  }

  private static long movedSessions(@Nullable RunningManager running) {
    return running == null ? 0 : running.hooks.movedSessions();
  }
}
