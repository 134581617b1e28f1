package dev.baton.tomcat.internal.options;

import dev.baton.core.SessionStore;
import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.store.internal.embedded.EmbeddedStore;
import dev.baton.store.internal.jdbc.JdbcStore;
import java.lang.reflect.InvocationTargetException;
import java.util.List;
import org.apache.catalina.Context;
import org.jspecify.annotations.Nullable;

/** The setting {@code store}. */
public final class StoreLocation {
  private static final String MEND = "use a directory, a jdbc: URL, jndi:NAME, class:NAME or none";
  private static final StoreLocation DEFAULT =
      new StoreLocation(new Place(Place.Kind.PATH, "baton"));

  /** A value that would make a directory, and was most likely meant as something else. */
  private record Slip(String regex, String mend) {}

  private static final String OR_DIRECTORY = ", or begin with ./ for a directory";
  private static final List<Slip> SLIPS =
      List.of(
          new Slip("(?s).*\\$\\{.*", "the property in it is not set"),
          new Slip("~.*", "write the home directory out"),
          new Slip("jdbc/.*", "write jndi: before a DataSource's name" + OR_DIRECTORY),
          new Slip(
              "([a-z]\\w*\\.)+[A-Z][\\w$]*", "write class: before a class's name" + OR_DIRECTORY),
          new Slip(
              "(?i)false|off|no|null|disabled|memory", "write none for no store" + OR_DIRECTORY),
          new Slip(
              "(?i)true|on|yes|default|embedded|file|jdbc",
              MEND + "; leave it out for the default"));

  private final @Nullable Place place;

  private StoreLocation(@Nullable Place place) {
    this.place = place;
  }

  public static StoreLocation read(Parser parser) {
    return parser.get(
        Setting.STORE,
        DEFAULT,
        text -> new StoreLocation(text.equalsIgnoreCase("none") ? null : parse(text)));
  }

  /** Parses any value but {@code none}. */
  public static Place parse(String text) {
    Place place = Place.parse(text, MEND);
    if (place.kind() == Place.Kind.PATH) {
      for (Slip slip : SLIPS) {
        if (text.matches(slip.regex)) {
          throw new IllegalArgumentException(slip.mend);
        }
      }
    }
    return place;
  }

  /**
   * Returns the application's store, or null for {@code none}. Does no I/O.
   *
   * @throws IllegalArgumentException if a store's class cannot be used
   */
  public @Nullable SessionStore open(String application, Context context) {
    if (place == null) {
      return null;
    }
    return switch (place.kind()) {
      case PATH -> new EmbeddedStore(place.path(context), application);
      case JDBC, JNDI -> new JdbcStore(place.connector(context), application);
      case CLASS -> construct(place.name(), application, context.getLoader().getClassLoader());
    };
  }

  private SessionStore construct(String type, String application, ClassLoader loader) {
    String mend;
    try {
      return Class.forName(type, true, loader)
          .asSubclass(SessionStore.class)
          .getConstructor(String.class)
          .newInstance(application);
    } catch (ClassNotFoundException e) {
      mend = "put the class into Tomcat's lib directory or the application";
    } catch (ClassCastException e) {
      mend = "the class must implement " + SessionStore.class.getName();
    } catch (InvocationTargetException | ExceptionInInitializerError e) {
      mend = "the class threw " + Printable.escape(String.valueOf(e.getCause()));
    } catch (ReflectiveOperationException e) {
      mend = "the class must be public, with a public constructor that takes a String";
    } catch (LinkageError e) {
      mend = "the class cannot be loaded: " + Printable.escape(e.toString());
    }
    throw new IllegalArgumentException("Baton cannot start. store=" + this + ": " + mend + ".");
  }

  public boolean isNone() {
    return place == null;
  }

  /** Whether other nodes write to the same store. */
  public boolean isShared() {
    return place != null && place.kind() != Place.Kind.PATH;
  }

  /** For the log: as {@link #toString}, with a directory in full. */
  public String describe(Context context) {
    return place != null && place.kind() == Place.Kind.PATH
        ? Printable.escape(place.path(context).toString())
        : toString();
  }

  /** Holds no password. */
  @Override
  public String toString() {
    return place == null ? "none" : place.toString();
  }
}
