package dev.baton.store.internal.jdbc;

import java.io.IOException;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.Properties;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects to a JDBC URL. The URL may contain a password, so it is never logged in full. */
public final class UrlConnector implements Connector {
  private static final Logger LOG = LoggerFactory.getLogger(UrlConnector.class);
  private static final Pattern PLAIN_ADDRESS =
      Pattern.compile("(jdbc:[\\w:]+//[\\w.:,\\[\\]-]+(/[\\w.-]*)?)([?;].*)?");
  private static final Pattern SCHEME = Pattern.compile("jdbc:\\w+:");
  private static final int MAX_DRIVERS = 100;

  private final String url;
  private final ClassLoader loader;

  /** Finds the driver with the given class loader, which {@link DriverManager} cannot do. */
  public UrlConnector(String url, ClassLoader loader) {
    this.url = url;
    this.loader = loader;
  }

  /** Returns the part of a URL that cannot contain a secret. */
  public static String describe(String url) {
    Matcher address = PLAIN_ADDRESS.matcher(url);
    if (address.matches() && !url.contains("@")) {
      return address.group(1);
    }
    Matcher scheme = SCHEME.matcher(url);
    return (scheme.lookingAt() ? scheme.group() : "jdbc:") + "...";
  }

  @Override
  public Connection connect() throws SQLException, IOException {
    Properties defaults = new Properties();
    if (url.startsWith("jdbc:postgresql:")) {
      // There is no connection to abort yet, so only the driver's timeouts can free the thread.
      defaults.setProperty("connectTimeout", "5");
      defaults.setProperty("socketTimeout", "35");
      defaults.setProperty("ApplicationName", "Baton");
      // Keeps session ids out of the driver's own log.
      defaults.setProperty("logServerErrorDetail", "false");
    }
    return driver().connect(url, defaults);
  }

  private Driver driver() throws IOException {
    Iterator<Driver> drivers = ServiceLoader.load(Driver.class, loader).iterator();
    for (int i = 0; i < MAX_DRIVERS; i++) {
      try {
        if (!drivers.hasNext()) {
          break;
        }
        Driver driver = drivers.next();
        if (driver.acceptsURL(url)) {
          return driver;
        }
      } catch (ServiceConfigurationError | SQLException e) {
        // A broken driver for another database must not end the search.
        LOG.debug("Skipping a JDBC driver: {}", SqlErrors.describe(e));
      }
    }
    try {
      return DriverManager.getDriver(url);
    } catch (SQLException e) {
      throw new IOException(
          "no JDBC driver accepts the URL. Check it, and put the driver on the class path, such as in Tomcat's lib directory");
    }
  }

  @Override
  public boolean isPooled() {
    return false;
  }

  @Override
  public String toString() {
    return describe(url);
  }
}
