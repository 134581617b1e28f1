package dev.baton.tomcat.internal.options;

import dev.baton.core.internal.text.Printable;
import dev.baton.store.internal.jdbc.Connector;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import javax.naming.InitialContext;
import javax.naming.NameNotFoundException;
import javax.naming.NamingException;
import javax.naming.NoInitialContextException;
import javax.sql.DataSource;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Service;
import org.jspecify.annotations.Nullable;

/** Connects through a DataSource of the application's, or else a global one. */
@SuppressWarnings("BanJNDI") // The name is the operator's, and is no URL: Place sees to that.
final class JndiConnector implements Connector {
  private static final String ENVIRONMENT = "java:comp/env/";

  private final String name;
  private final Context context;
  private final ClassLoader loader;
  private volatile @Nullable DataSource source;

  JndiConnector(String name, Context context) {
    this.name = name.startsWith(ENVIRONMENT) ? name.substring(ENVIRONMENT.length()) : name;
    this.context = context;
    this.loader = context.getLoader().getClassLoader();
  }

  @Override
  public Connection connect() throws SQLException, IOException {
    DataSource found = source;
    if (found == null) {
      found = find();
      source = found;
    }
    return found.getConnection();
  }

  private DataSource find() throws IOException, SQLException {
    try {
      Object found = own();
      if ((found != null ? found : global()) instanceof DataSource dataSource) {
        return dataSource;
      }
    } catch (NamingException e) {
      // Its message may quote the URL, and that of an SQLException is never shown.
      throw new SQLException(e);
    }
    throw new IOException(
        "there is no such DataSource. Declare it as a Resource in the Context, or in"
            + " GlobalNamingResources");
  }

  /** Tomcat tells the application by the thread's class loader. */
  private @Nullable Object own() throws NamingException {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(loader);
    try {
      return new InitialContext().lookup(ENVIRONMENT + name);
    } catch (NameNotFoundException | NoInitialContextException e) {
      return null;
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  private @Nullable Object global() throws NamingException {
    Service service = Container.getService(context);
    javax.naming.Context names =
        service == null ? null : service.getServer().getGlobalNamingContext();
    try {
      return names == null ? null : names.lookup(name);
    } catch (NameNotFoundException e) {
      return null;
    }
  }

  @Override
  public boolean isPooled() {
    return true;
  }

  @Override
  public String toString() {
    return "jndi:" + Printable.escape(name);
  }
}
