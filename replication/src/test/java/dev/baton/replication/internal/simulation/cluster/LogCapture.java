package dev.baton.replication.internal.simulation.cluster;

import java.util.List;
import java.util.function.Consumer;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Passes the product's log to the simulation that runs on this thread, if one does. */
public final class LogCapture extends Handler {
  private static final ThreadLocal<Consumer<LogRecord>> SINK = new ThreadLocal<>();

  /** Held, because the JDK forgets the settings of a logger that nobody refers to. */
  private static final List<Logger> LOGGERS =
      List.of(
          Logger.getLogger("dev.baton.replication.internal"),
          Logger.getLogger("dev.baton.core.internal"));

  static {
    LOGGERS.forEach(logger -> logger.addHandler(new LogCapture(logger)));
  }

  private final Logger logger;

  private LogCapture(Logger logger) {
    this.logger = logger;
    logger.setUseParentHandlers(false);
  }

  public static void during(Consumer<LogRecord> sink, Runnable task) {
    Consumer<LogRecord> outer = SINK.get();
    SINK.set(sink);
    try {
      task.run();
    } finally {
      SINK.set(outer);
    }
  }

  @Override
  public void publish(LogRecord record) {
    Consumer<LogRecord> sink = SINK.get();
    // The reports of a failing store are about a fault that the test has injected.
    if (sink != null) {
      if (!record.getLoggerName().startsWith("dev.baton.core.internal.storage.")) {
        sink.accept(record);
      }
      return;
    }
    for (Logger above = logger.getParent(); above != null; above = above.getParent()) {
      for (Handler handler : above.getHandlers()) {
        handler.publish(record);
      }
      if (!above.getUseParentHandlers()) {
        return;
      }
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
