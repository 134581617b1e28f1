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

/** Connects to a JDBC URL, which may hold a password. */
public final class UrlConnector implements Connector {
  private static final Logger LOG = LoggerFactory.getLogger(UrlConnector.class);
  private static final Pattern PLAIN_ADDRESS =
      Pattern.compile("(jdbc:[\\w:]+//[\\w.:,\\[\\]-]+(/[\\w.-]*)?)([?;].*)?");
  private static final Pattern SCHEME = Pattern.compile("jdbc:\\w+:");
  private static final int MAX_DRIVERS = 100;

  private final String url;
  private final ClassLoader loader;

  /** Looks for the driver with the given loader, which DriverManager would not do. */
  public UrlConnector(String url, ClassLoader loader) {
    this.url = url;
    this.loader = loader;
  }

  /** Returns as much of a URL as is sure to hold no secret. */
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
      // Until there is a connection to abort, only the driver can free the thread.
      defaults.setProperty("connectTimeout", "5");
      defaults.setProperty("socketTimeout", "35");
      defaults.setProperty("ApplicationName", "Baton");
      // Also keeps the keys out of the driver's own log.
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
        // Another database's driver may be broken.
        LOG.debug("A JDBC driver is passed over: {}", Faults.describe(e));
      }
    }
    try {
      return DriverManager.getDriver(url);
    } catch (SQLException e) {
      throw new IOException(
          "no JDBC driver takes the URL. Check it, and put the driver into Tomcat's lib directory");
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
