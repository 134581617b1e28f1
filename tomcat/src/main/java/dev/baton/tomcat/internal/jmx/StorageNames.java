package dev.baton.tomcat.internal.jmx;

import static dev.baton.tomcat.internal.options.StorageOptions.checkSeconds;

import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.tomcat.internal.manager.ConfiguredManager;
import java.io.IOException;

/** The part of the manager's MBean that Tomcat's PersistentManager has, and the store's figures. */
final class StorageNames {
  private interface Operation {
    void run() throws IOException;
  }

  private StorageNames() {}

  static void addTo(Bean bean, ConfiguredManager manager) {
    PersistencePolicy p = manager.storagePolicy();
    bean.write("saveOnRestart", boolean.class, () -> p.saveOnRestart, v -> p.saveOnRestart = v);
    bean.write(
        "maxIdleBackup", int.class, () -> p.maxIdleBackup, v -> p.maxIdleBackup = checkSeconds(v));
    bean.write("maxIdleSwap", int.class, () -> p.maxIdleSwap, v -> p.maxIdleSwap = checkSeconds(v));
    bean.write("minIdleSwap", int.class, () -> p.minIdleSwap, v -> p.minIdleSwap = checkSeconds(v));

    Live live = new Live(manager);
    bean.read(
        "storeWorking",
        boolean.class,
        () -> live.or(true, app -> app.core().persistence().isHealthy()));
    bean.read("storeBacklog", int.class, () -> live.or(0, app -> app.storeBacklog()));

    bean.query("isLoaded", boolean.class, a -> manager.isLoaded(a.get(0)), "sessionId");
    bean.action("processPersistenceChecks", none -> manager.processPersistenceChecks());
    bean.action("load", none -> run(manager::load));
    bean.action("unload", none -> run(manager::unload));
    bean.action("clearStore", none -> run(manager::clearStore));
  }

  private static void run(Operation operation) {
    try {
      operation.run();
    } catch (IOException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }
}
