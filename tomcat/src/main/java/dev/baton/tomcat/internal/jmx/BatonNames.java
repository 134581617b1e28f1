package dev.baton.tomcat.internal.jmx;

import dev.baton.tomcat.internal.manager.ConfiguredManager;
import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.options.Options;
import java.util.HexFormat;

/** The part of the manager's MBean that Tomcat's managers do not have. */
final class BatonNames {
  private final Bean bean;
  private final ConfiguredManager manager;
  private final Live live;

  private BatonNames(Bean bean, ConfiguredManager manager) {
    this.bean = bean;
    this.manager = manager;
    this.live = new Live(manager);
  }

  static void addTo(Bean bean, ConfiguredManager manager) {
    BatonNames names = new BatonNames(bean, manager);
    names.attributes();
    names.operations();
  }

  private void attributes() {
    Options o = manager.options();
    bean.read("ready", boolean.class, manager::isReady);
    bean.read("safeToStop", boolean.class, manager::isSafeToStop);
    bean.read(
        "inStep",
        boolean.class,
        () -> live.or(false, app -> app.deployment().channel().isInSync()));
    bean.read("copies", int.class, () -> live.or(0, app -> app.deployment().channel().copies()));
    bean.read(
        "stateTransferProgress",
        double.class,
        () -> live.or(0.0, app -> app.deployment().progress()));
    bean.read(
        "stateDigest",
        String.class,
        () -> live.or("", app -> HexFormat.of().toHexDigits(app.core().queries().digest())));
    bean.read("replicaCount", int.class, () -> live.or(0, app -> app.core().digestIndex().size()));
    bean.read("primarySessions", int.class, this::primaries);
    bean.read(
        "backupSessions",
        int.class,
        () -> Math.max(0, manager.getActiveSessionsFull() - primaries()));
    bean.read("signInTokens", int.class, () -> live.or(0, RunningApplication::tokenCount));
    NodeBean.APPLICATION_COUNTERS.forEach(
        (name, counter) -> bean.read(name, long.class, () -> live.count(counter)));
    bean.write("enabled", boolean.class, () -> o.routeTakeover, v -> o.routeTakeover = v);
    bean.write(
        "sessionIdAttribute",
        String.class,
        () -> o.sessionIdAttribute,
        v -> o.sessionIdAttribute = v);
    bean.read(
        "numberOfSessions", long.class, () -> live.or(0L, app -> app.hooks().movedSessions()));
  }

  private void operations() {
    bean.query(
        "findUserSessions",
        String[].class,
        a -> manager.findUserSessions(a.get(0)).toArray(String[]::new),
        "user");
    bean.query("endUserSessions", int.class, a -> manager.endUserSessions(a.get(0)), "user");
  }

  private int primaries() {
    return live.or(0, app -> app.core().queries().primaries().size());
  }
}
