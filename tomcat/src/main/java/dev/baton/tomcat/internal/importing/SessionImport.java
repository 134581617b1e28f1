package dev.baton.tomcat.internal.importing;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.settings.ImportSettings;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.runtime.internal.store.StoreFactory;
import dev.baton.runtime.internal.store.StoreUri;
import dev.baton.store.internal.StoredName;
import dev.baton.store.internal.jdbc.Connector;
import jakarta.servlet.ServletContext;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Store;
import org.apache.catalina.session.DataSourceStore;
import org.apache.catalina.session.FileStore;
import org.apache.catalina.session.ManagerBase;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the import that {@code importFrom} or a leftover {@code Store} element asks for. */
public final class SessionImport {
  private static final Logger LOG = LoggerFactory.getLogger(SessionImport.class);

  private SessionImport() {}

  /**
   * Returns the settings that import from a {@code Store} element, or none if it is unsupported.
   */
  public static Map<String, String> settingsFor(Store store) {
    if (store instanceof FileStore files && files.getDirectory() != null) {
      return Map.of(Setting.IMPORT_FROM.key(), files.getDirectory());
    } else if (store instanceof DataSourceStore rows && rows.getDataSourceName() != null) {
      String columns =
          String.join(
              ",", rows.getSessionAppCol(), rows.getSessionIdCol(), rows.getSessionDataCol());
      return Map.of(
          Setting.IMPORT_FROM.key(),
          "jndi:" + rows.getDataSourceName(),
          Setting.IMPORT_TABLE.key(),
          rows.getSessionTable() + "(" + columns + ")");
    }
    return Map.of();
  }

  /** Imports at most once. A failure is logged, and the next start tries again. */
  public static void run(
      ManagerBase manager, Application application, AttributeCodec codec, StoreFactory stores) {
    ImportSettings settings = application.settings().importing();
    if (settings == null) {
      return;
    }
    String name = application.name();
    PersistenceManager storage = application.sessions().persistence();
    ImportSource source =
        settings.source().isDatabase()
            ? table(manager.getContext(), stores.connector(settings.source()), settings.table())
            : files(manager.getContext(), settings.source(), application.settings().store());
    try {
      String mark = "import-" + StoredName.of(source.identity());
      if (storage.hasMark(mark)) {
        LOG.info(
            "{}: {} was imported earlier. Remove importFrom or the Store element", name, source);
        return;
      }
      SessionReader reader =
          new SessionReader(codec, allowedClasses(manager), s -> s.importInto(storage));
      source.forEach(reader::read);
      // If nothing was imported, nothing can be duplicated, and a corrected setting can try again.
      if (reader.imported > 0) {
        storage.mark(mark);
      }
      report(name, source, reader);
    } catch (NoSuchFileException e) {
      LOG.warn("{}: there is nothing to import, since {} does not exist", name, source);
    } catch (IOException e) {
      String cause =
          e instanceof FileSystemException ? e.toString() : String.valueOf(e.getMessage());
      LOG.error(
          "{}: the import from {} failed, and will be tried again at the next start: {}",
          name,
          source,
          Printable.escape(cause));
    }
  }

  private static ImportSource table(
      Context context, Connector database, ImportSettings.Table table) {
    Container host = context.getParent();
    String path = context.getName().startsWith("/") ? context.getName() : "/" + context.getName();
    return new TableSource(
        database, table, "/" + host.getParent().getName() + "/" + host.getName() + path);
  }

  /** As in Tomcat, a relative path starts at the application's work directory. */
  private static ImportSource files(Context context, StoreUri source, StoreUri target) {
    File work = (File) context.getServletContext().getAttribute(ServletContext.TEMPDIR);
    return new FileSource(work.toPath().resolve(source.name()).normalize(), target.isShared());
  }

  /** Tomcat applies this filter to every class in a saved session. */
  private static Predicate<String> allowedClasses(ManagerBase manager) {
    String filter = manager.getSessionAttributeValueClassNameFilter();
    return filter == null ? name -> true : Pattern.compile(filter).asMatchPredicate();
  }

  private static void report(String name, ImportSource source, SessionReader reader) {
    String counts =
        "%s: imported %s session(s) from %s. Left out: %s expired or invalid, %s unreadable, and %s value(s)"
            .formatted(
                name, reader.imported, source, reader.ended, reader.unreadable, reader.lostValues);
    if (reader.reasons.isEmpty() && reader.imported + reader.ended == 0) {
      LOG.warn("{}: there is nothing to import, since {} holds no session", name, source);
    } else if (reader.reasons.isEmpty()) {
      LOG.info("{}", counts);
    } else {
      LOG.warn("{}. The first reasons: {}", counts, String.join("; ", reader.reasons));
    }
  }
}
