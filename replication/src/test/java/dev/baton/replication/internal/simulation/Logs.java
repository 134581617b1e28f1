package dev.baton.replication.internal.simulation;

import java.util.List;
import java.util.function.Consumer;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Hands the protocol's log to the simulation that runs on this thread, if one does. Public, so that
 * a {@link Mutant} can share it.
 */
public final class Logs extends Handler {
  private static final ThreadLocal<Consumer<LogRecord>> SINK = new ThreadLocal<>();

  /** Held, because the JDK forgets the settings of a logger that nobody refers to. */
  private static final List<Logger> LOGGERS =
      List.of(
          Logger.getLogger("dev.baton.replication.internal.protocol"),
          Logger.getLogger("dev.baton.core.internal.session"));

  static {
    LOGGERS.forEach(logger -> logger.addHandler(new Logs(logger)));
  }

  private final Logger logger;

  private Logs(Logger logger) {
    this.logger = logger;
    logger.setUseParentHandlers(false);
  }

  public static void during(Consumer<LogRecord> sink, Runnable task) {
    SINK.set(sink);
    try {
      task.run();
    } finally {
      SINK.remove();
    }
  }

  @Override
  public void publish(LogRecord record) {
    Consumer<LogRecord> sink = SINK.get();
    if (sink != null) {
      sink.accept(record);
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
