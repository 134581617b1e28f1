package dev.baton.tomcat.internal.importing;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.session.PersistenceManager;
import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.store.internal.StoredName;
import dev.baton.tomcat.internal.importing.TableSource.Table;
import dev.baton.tomcat.internal.options.Place;
import dev.baton.tomcat.internal.options.StoreLocation;
import jakarta.servlet.ServletContext;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Store;
import org.apache.catalina.session.DataSourceStore;
import org.apache.catalina.session.FileStore;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The settings {@code importFrom} and {@code importTable}, and the import that they ask for. */
public final class SessionImport {
  private static final Logger LOG = LoggerFactory.getLogger(SessionImport.class);
  private static final String MEND =
      "use StandardManager's file, FileStore's directory, a jdbc: URL or jndi:NAME";

  private final Place place;
  private final Table table;
  private final boolean intoSharedStore;

  private SessionImport(Place place, Table table, boolean intoSharedStore) {
    this.place = place;
    this.table = table;
    this.intoSharedStore = intoSharedStore;
  }

  /** Returns null if nothing is to be imported. */
  public static @Nullable SessionImport read(Parser parser, StoreLocation store) {
    Table table = parser.get(Setting.IMPORT_TABLE, Table.DEFAULT, Table::parse);
    return parser.optional(
        Setting.IMPORT_FROM,
        text -> {
          Place place = Place.parse(text, MEND);
          if (place.kind() == Place.Kind.CLASS) {
            throw new IllegalArgumentException(MEND);
          }
          if (store.isNone()) {
            throw new IllegalArgumentException(
                "an import needs a store, in which to note that it is done");
          }
          return new SessionImport(place, table, store.isShared());
        });
  }

  /** Returns the settings that import from a {@code Store} element, or none if it is of no use. */
  public static Map<String, String> settingsFor(Store store) {
    Map<String, String> settings = new HashMap<>();
    if (store instanceof FileStore files && files.getDirectory() != null) {
      settings.put(Setting.IMPORT_FROM.key(), files.getDirectory());
    } else if (store instanceof DataSourceStore rows && rows.getDataSourceName() != null) {
      settings.put(Setting.IMPORT_FROM.key(), "jndi:" + rows.getDataSourceName());
      settings.put(
          Setting.IMPORT_TABLE.key(),
          "%s(%s,%s,%s)"
              .formatted(
                  rows.getSessionTable(),
                  rows.getSessionAppCol(),
                  rows.getSessionIdCol(),
                  rows.getSessionDataCol()));
    }
    return settings;
  }

  /** Imports, unless that has been done. A failure is logged, and the next start tries again. */
  public void run(ManagerBase manager, AttributeCodec codec, PersistenceManager storage) {
    String name = manager.getName();
    Source source = source(manager.getContext());
    try {
      String mark = "import-" + StoredName.of(source.identity());
      if (storage.hasMark(mark)) {
        LOG.info(
            "{}: {} was imported earlier. Remove importFrom or the Store element", name, source);
        return;
      }
      PartReader reader =
          new PartReader(
              codec,
              admitted(manager),
              saved ->
                  storage.importSession(
                      saved.id,
                      saved.createdMillis,
                      saved.accessedMillis,
                      saved.timeoutMillis,
                      saved.values));
      source.forEach(reader::read);
      // With nothing taken, nothing can come twice, and a mended setting gets another chance.
      if (reader.imported > 0) {
        storage.mark(mark);
      }
      report(name, source, reader);
    } catch (NoSuchFileException e) {
      LOG.warn("{}: there is nothing to import, since {} does not exist", name, source);
    } catch (IOException e) {
      LOG.error(
          "{}: the import from {} has failed, and is tried again at the next start: {}",
          name,
          source,
          Printable.escape(
              e instanceof FileSystemException ? e.toString() : String.valueOf(e.getMessage())));
    }
  }

  private Source source(Context context) {
    if (place.isDatabase()) {
      Container host = context.getParent();
      String path = context.getName().startsWith("/") ? context.getName() : "/" + context.getName();
      String application = "/" + host.getParent().getName() + "/" + host.getName() + path;
      return new TableSource(place.connector(context), table, application);
    }
    // As in Tomcat, which lets one relative path serve every application.
    File work = (File) context.getServletContext().getAttribute(ServletContext.TEMPDIR);
    return new FileSource(work.toPath().resolve(place.name()).normalize(), intoSharedStore);
  }

  /** Tomcat applies this filter to every class in a saved session. */
  private static Predicate<String> admitted(ManagerBase manager) {
    String filter = manager.getSessionAttributeValueClassNameFilter();
    return filter == null ? name -> true : Pattern.compile(filter).asMatchPredicate();
  }

  private static void report(String name, Source source, PartReader reader) {
    String counts =
        "%s: imported %s session(s) from %s. Left out: %s expired or invalid, %s unreadable, and %s value(s)"
            .formatted(
                name, reader.imported, source, reader.ended, reader.unreadable, reader.valuesLost);
    if (reader.reasons.isEmpty() && reader.imported + reader.ended == 0) {
      LOG.warn("{}: there is nothing to import, since {} holds no session", name, source);
    } else if (reader.reasons.isEmpty()) {
      LOG.info("{}", counts);
    } else {
      LOG.warn("{}. The first reasons: {}", counts, String.join("; ", reader.reasons));
    }
  }
}
