package dev.baton.runtime.internal.store;

import dev.baton.core.SessionStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.text.Printable;
import dev.baton.store.internal.embedded.EmbeddedStore;
import dev.baton.store.internal.jdbc.Connector;
import dev.baton.store.internal.jdbc.JdbcStore;
import dev.baton.store.internal.jdbc.UrlConnector;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Path;
import java.util.function.Supplier;
import javax.naming.Context;
import org.jspecify.annotations.Nullable;

/**
 * Creates the stores of one application. It does no I/O: a store connects on first use.
 *
 * @param baseDirectory where a relative path starts
 * @param loader the application's, for JDBC drivers, custom stores and its own JNDI names
 * @param globalNames the container's global JNDI names, if it has any
 */
public record StoreFactory(
    Supplier<Path> baseDirectory, ClassLoader loader, Supplier<@Nullable Context> globalNames) {

  /**
   * Returns null for {@code none}.
   *
   * @throws IllegalArgumentException if a custom store's class cannot be used
   */
  public @Nullable StoreConfig create(StoreUri uri, String application, PersistencePolicy policy) {
    SessionStore store =
        switch (uri.kind()) {
          case NONE -> null;
          case PATH -> new EmbeddedStore(directory(uri), application);
          case JDBC, JNDI -> new JdbcStore(connector(uri), application);
          case CLASS -> instantiate(uri, application);
        };
    return store == null ? null : new StoreConfig(store, describe(uri), uri.isShared(), policy);
  }

  public Connector connector(StoreUri database) {
    return database.kind() == StoreUri.Kind.JNDI
        ? new JndiConnector(database.name(), loader, globalNames)
        : new UrlConnector(database.text(), loader);
  }

  /** Names a store for the log: a directory by its absolute path, a URL without its password. */
  public String describe(StoreUri uri) {
    return uri.kind() == StoreUri.Kind.PATH
        ? Printable.escape(directory(uri).toString())
        : uri.toString();
  }

  private Path directory(StoreUri uri) {
    return baseDirectory.get().resolve(uri.name()).toAbsolutePath().normalize();
  }

  private SessionStore instantiate(StoreUri uri, String application) {
    String advice;
    try {
      return Class.forName(uri.name(), true, loader)
          .asSubclass(SessionStore.class)
          .getConstructor(String.class)
          .newInstance(application);
    } catch (ClassNotFoundException e) {
      advice = "put the class into the application's class path, or into Tomcat's lib directory";
    } catch (ClassCastException e) {
      advice = "the class must implement " + SessionStore.class.getName();
    } catch (InvocationTargetException | ExceptionInInitializerError e) {
      advice = "the class threw " + Printable.escape(String.valueOf(e.getCause()));
    } catch (ReflectiveOperationException e) {
      advice = "the class must be public, with a public constructor that takes a String";
    } catch (LinkageError e) {
      advice = "the class cannot be loaded: " + Printable.escape(e.toString());
    }
    throw new IllegalArgumentException("Baton cannot start. store=" + uri + ": " + advice + ".");
  }
}
