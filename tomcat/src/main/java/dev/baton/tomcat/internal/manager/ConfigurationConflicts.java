package dev.baton.tomcat.internal.manager;

import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.authenticator.SingleSignOn;
import org.apache.catalina.valves.PersistentValve;

/** Looks for other parts of Tomcat's configuration that conflict with Baton. */
final class ConfigurationConflicts {
  private ConfigurationConflicts() {}

  static void check(Context context, Consumer<String> warnings) {
    if (context.getCluster() != null) {
      warnings.accept(
          "server.xml still has a <Cluster> element. Baton does not use it, and it keeps Tomcat's own"
              + " unencrypted cluster ports open. Remove it.");
    }
    if (hasValve(context, SingleSignOn.class)) {
      warnings.accept(
          "Tomcat's single sign-on table is not clustered. Each application's own login survives"
              + " the loss of a node, but signing on to, or out of, the others does not.");
    }
    if (hasValve(context, PersistentValve.class)) {
      warnings.accept(
          "PersistentValve is for managers that share a store, not for Baton. Remove it.");
    }
  }

  private static boolean hasValve(Context context, Class<?> type) {
    for (Container container = context; container != null; container = container.getParent()) {
      if (Arrays.stream(container.getPipeline().getValves()).anyMatch(type::isInstance)) {
        return true;
      }
    }
    return false;
  }
}
