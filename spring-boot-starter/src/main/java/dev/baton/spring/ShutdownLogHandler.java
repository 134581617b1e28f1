package dev.baton.spring;

import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;

/**
 * Keeps Baton's log records going to Boot's log while the JVM shuts down.
 *
 * <p>The drop-in jar logs through {@code java.util.logging}, whose shutdown hook runs beside Boot's
 * and strips every named logger of its handlers and its level. It cannot find an anonymous logger.
 * So one of those becomes the parent of {@code dev.baton}, and this is its handler. Records take
 * the same path before and after the reset, so none is lost or doubled, whenever the reset comes.
 */
final class ShutdownLogHandler extends Handler {
  /** An unreferenced logger would be collected, and then recreated with its usual parent. */
  private static final Logger BATON = Logger.getLogger("dev.baton");

  private final Logger root = Logger.getLogger("");

  /** Boot's bridge, which goes on working after the reset has closed it. */
  private final List<Handler> initialHandlers = List.of(root.getHandlers());

  private ShutdownLogHandler() {}

  /** Call it once Boot has set its logging up. It replaces what an earlier call has left. */
  static void install() {
    if (LogManager.getLogManager().getClass() != LogManager.class) {
      // Log4j's and JBoss's managers have trees of their own, which take no other parent.
      return;
    }
    Logger relay = Logger.getAnonymousLogger();
    // If the logger "dev" were created later, it would take the relay's place.
    relay.setParent(Logger.getLogger("dev"));
    relay.setUseParentHandlers(false);
    relay.addHandler(new ShutdownLogHandler());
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
    for (Handler handler : now.isEmpty() ? initialHandlers : now) {
      handler.publish(entry);
    }
  }

  @Override
  public void flush() {
    // Nothing is buffered.
  }

  @Override
  public void close() {
    // The root logger closes its own handlers.
  }
}
