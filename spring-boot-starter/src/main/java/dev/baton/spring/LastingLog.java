package dev.baton.spring;

import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;

/**
 * Keeps Baton's records flowing into Boot's log while the JVM shuts down.
 *
 * <p>The drop-in jar logs through {@code java.util.logging}, whose shutdown hook runs beside Boot's
 * and strips every named logger of its handlers and its level. It cannot find an anonymous logger.
 * So one of those becomes the parent of {@code dev.baton}, and this is its handler. Records take
 * that one way before and after the reset, so none is lost or doubled, whenever the reset comes.
 */
final class LastingLog extends Handler {
  /** Held, since a logger that nobody holds is collected, and made anew with its usual parent. */
  private static final Logger BATON = Logger.getLogger("dev.baton");

  private final Logger root = Logger.getLogger("");

  /** Boot's bridge, which goes on working after the reset has closed it. */
  private final List<Handler> atTheStart = List.of(root.getHandlers());

  private LastingLog() {}

  /** Call it once Boot has set its logging up. It replaces what an earlier call has left. */
  static void install() {
    if (LogManager.getLogManager().getClass() != LogManager.class) {
      // Log4j's and JBoss's managers have trees of their own, which take no other parent.
      return;
    }
    Logger relay = Logger.getAnonymousLogger();
    // Were "dev" made later, it would take the relay's place.
    relay.setParent(Logger.getLogger("dev"));
    relay.setUseParentHandlers(false);
    relay.addHandler(new LastingLog());
    BATON.setParent(relay);
    // After the reset, Baton's loggers inherit the relay's level, or else INFO.
    Stream.of(Level.FINEST, Level.FINE)
        .filter(BATON::isLoggable)
        .findFirst()
        .ifPresent(relay::setLevel);
  }

  @Override
  public void publish(LogRecord entry) {
    List<Handler> now = List.of(root.getHandlers());
    for (Handler handler : now.isEmpty() ? atTheStart : now) {
      handler.publish(entry);
    }
  }

  @Override
  public void flush() {
    // It holds no record back.
  }

  @Override
  public void close() {
    // The handlers are the root logger's to close.
  }
}
