package dev.baton.runtime.internal.store;

import dev.baton.core.internal.concurrent.ContextClassLoader;
import dev.baton.core.internal.text.Printable;
import dev.baton.store.internal.jdbc.Connector;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Supplier;
import javax.naming.Context;
import javax.naming.InitialContext;
import javax.naming.NameNotFoundException;
import javax.naming.NamingException;
import javax.naming.NoInitialContextException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Connects through a DataSource in the application's JNDI context, or else in the global one. */
@SuppressWarnings("BanJNDI") // The operator gives the name, and StoreUri rejects URLs.
final class JndiConnector implements Connector {
  private static final String ENVIRONMENT = "java:comp/env/";

  private final String name;
  private final Supplier<@Nullable Context> globalNames;
  private final ClassLoader loader;
  private volatile @Nullable DataSource source;

  JndiConnector(String name, ClassLoader loader, Supplier<@Nullable Context> globalNames) {
    this.name = name.startsWith(ENVIRONMENT) ? name.substring(ENVIRONMENT.length()) : name;
    this.globalNames = globalNames;
    this.loader = loader;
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
      // Its message may contain the URL. An SQLException's message is never logged.
      throw new SQLException(e);
    }
    throw new IOException(
        "there is no such DataSource. Declare it as a Resource in the Context, or in"
            + " GlobalNamingResources");
  }

  /** A container identifies the application by the thread's context class loader. */
  private @Nullable Object own() throws NamingException {
    try {
      return ContextClassLoader.call(loader, () -> new InitialContext().lookup(ENVIRONMENT + name));
    } catch (NameNotFoundException | NoInitialContextException e) {
      return null;
    }
  }

  private @Nullable Object global() throws NamingException {
    Context names = globalNames.get();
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
