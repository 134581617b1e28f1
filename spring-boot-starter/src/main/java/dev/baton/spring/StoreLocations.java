package dev.baton.spring;

import dev.baton.runtime.internal.store.StoreUri;
import java.net.InetAddress;
import java.nio.file.Path;
import org.apache.catalina.connector.Connector;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.system.ApplicationHome;

/**
 * Chooses where sessions are stored. The manager would use Tomcat's base directory, but Boot
 * creates a new temporary one at each start.
 */
final class StoreLocations {
  private static final Log LOG = LogFactory.getLog(BatonAutoConfiguration.class);

  private StoreLocations() {}

  /** Resolves a relative path against the working directory, and returns any other value as is. */
  static String absolute(String value) {

    try {
      boolean isPath = StoreUri.parseStore(value).kind() == StoreUri.Kind.PATH;
      return isPath ? Path.of(value).toAbsolutePath().toString() : value;
    } catch (IllegalArgumentException invalid) {
      // The manager reports it, together with all other problems.
      return value;
    }
  }

  /** The store for an application that names none. */
  static String defaultStore(Binder boot, Connector connector) {
    if (!boot.bind("server.servlet.session.persistent", Boolean.class).orElse(true)) {
      return StoreUri.NONE;
    }
    String storeDir = boot.bind("server.servlet.session.store-dir", String.class).orElse("");
    String baseDir = boot.bind("server.tomcat.basedir", String.class).orElse("");
    Path root;
    if (!storeDir.isBlank()) {
      root = new ApplicationHome().getDir().toPath().resolve(storeDir);
    } else if (!baseDir.isBlank()) {
      root = Path.of(baseDir, "baton");
    } else if (connector.getPort() > 0) {
      root = Path.of(System.getProperty("user.home"), ".baton", "sessions");
    } else {
      LOG.warn(
          "Sessions end when the last node stops: server.port is random, so the next start could"
              + " not tell which store is its own. Set baton.store to a directory, or to none.");
      return StoreUri.NONE;
    }
    return root.resolve(instance(connector)).toAbsolutePath().toString();
  }

  /** A name that is unique among the instances on a machine, and stable across restarts. */
  private static String instance(Connector connector) {
    String port = Integer.toString(connector.getPort());
    return connector.getProperty("address") instanceof InetAddress address
            && !address.isAnyLocalAddress()
        ? address.getHostAddress().replaceAll("[:%]", "-") + "-" + port
        : port;
  }
}
