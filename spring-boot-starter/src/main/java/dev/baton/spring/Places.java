package dev.baton.spring;

import dev.baton.tomcat.internal.options.Place;
import dev.baton.tomcat.internal.options.StoreLocation;
import java.net.InetAddress;
import java.nio.file.Path;
import org.apache.catalina.connector.Connector;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.system.ApplicationHome;

/**
 * Where sessions rest. The manager would put them under Tomcat's base directory, but Boot makes a
 * new temporary one for each start.
 */
final class Places {
  private static final Log LOG = LogFactory.getLog(BatonAutoConfiguration.class);
  private static final String NONE = "none";

  private Places() {}

  /** Lets a relative path start at the working directory, and leaves any other value as it is. */
  static String anchored(String value) {
    if (value.equalsIgnoreCase(NONE)) {
      return value;
    }
    try {
      Place place = StoreLocation.parse(value);
      return place.kind() == Place.Kind.PATH ? Path.of(value).toAbsolutePath().toString() : value;
    } catch (IllegalArgumentException slip) {
      // The manager reports it, together with all other problems.
      return value;
    }
  }

  /** The store for an application that names none. */
  static String defaultStore(Binder boot, Connector connector) {
    if (!boot.bind("server.servlet.session.persistent", Boolean.class).orElse(true)) {
      return NONE;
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
      return NONE;
    }
    return root.resolve(instance(connector)).toAbsolutePath().toString();
  }

  /** What no two running instances on a machine share, and what each has again after a restart. */
  private static String instance(Connector connector) {
    String port = Integer.toString(connector.getPort());
    return connector.getProperty("address") instanceof InetAddress address
            && !address.isAnyLocalAddress()
        ? address.getHostAddress().replaceAll("[:%]", "-") + "-" + port
        : port;
  }
}
