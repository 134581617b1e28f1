package dev.baton.tomcat.internal.jmx;

import static dev.baton.runtime.internal.settings.MutableSettings.checkSeconds;

import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.runtime.internal.jmx.SimpleMBean;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.tomcat.BatonManager;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The part of the manager's MBean that Tomcat's PersistentManager has. */
final class PersistentManagerAttributes {
  private interface Operation {
    void run() throws IOException;
  }

  private PersistentManagerAttributes() {}

  static void addTo(SimpleMBean bean, BatonManager manager) {
    PersistencePolicy p = manager.delegate().settings().persistence;
    Setting save = Setting.SAVE_ON_RESTART;
    bean.setting(save.key(), save, () -> p.saveOnRestart, v -> p.saveOnRestart = v);
    idleTime(bean, Setting.MAX_IDLE_BACKUP, () -> p.maxIdleBackup, v -> p.maxIdleBackup = v);
    idleTime(bean, Setting.MAX_IDLE_SWAP, () -> p.maxIdleSwap, v -> p.maxIdleSwap = v);
    idleTime(bean, Setting.MIN_IDLE_SWAP, () -> p.minIdleSwap, v -> p.minIdleSwap = v);

    bean.query("isLoaded", boolean.class, a -> manager.isLoaded(a.get(0)), "sessionId");
    bean.action("processPersistenceChecks", none -> manager.processPersistenceChecks());
    bean.action("load", none -> run(manager::load));
    bean.action("unload", none -> run(manager::unload));
    bean.action("clearStore", none -> run(manager::clearStore));
  }

  private static void idleTime(
      SimpleMBean bean, Setting setting, Supplier<Integer> getter, Consumer<Integer> setter) {
    bean.setting(setting.key(), setting, getter, seconds -> setter.accept(checkSeconds(seconds)));
  }

  private static void run(Operation operation) {
    try {
      operation.run();
    } catch (IOException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }
}
