package dev.baton.membership.internal.host;

import java.util.IllegalFormatException;
import java.util.List;
import java.util.function.Supplier;
import org.jgroups.logging.CustomLogFactory;
import org.jgroups.logging.Log;
import org.jgroups.logging.LogFactory;
import org.jgroups.logging.Slf4jLogImpl;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * JGroups' log, through SLF4J and at the levels that fit an operator. JGroups warns whenever a peer
 * dies or pauses, which is routine here, so its warnings become debug lines and its errors become
 * warnings. Stack traces appear at debug level only.
 */
public final class JGroupsLog implements Log {
  /** Errors that JGroups reports when a peer goes away in the middle of something. */
  private static final List<String> ROUTINE_ERRORS =
      List.of(
          "failed sending graceful close",
          "failure handling the merge request",
          "unable to determine merge leader",
          "JGRP000030", // a connection ended within a message
          "JGRP000040"); // a former member asked for a retransmission

  /** Warnings that need an operator: another JGroups version, and a full thread pool. */
  private static final List<String> REAL_WARNINGS = List.of("JGRP000010", "JGRP000053");

  private final Logger logger;

  private JGroupsLog(String name) {
    this.logger = LoggerFactory.getLogger(name);
  }

  /** Applies to the logs that membership threads make, and not to other channels in the JVM. */
  public static synchronized void install() {
    CustomLogFactory previous = LogFactory.getCustomLogFactory();
    if (!(previous instanceof Factory)) {
      LogFactory.setCustomLogFactory(new Factory(previous));
    }
  }

  private record Factory(@Nullable CustomLogFactory others) implements CustomLogFactory {
    @Override
    public Log getLog(Class<?> type) {
      return others == null || Threads.isCurrent() ? getLog(type.getName()) : others.getLog(type);
    }

    @Override
    public Log getLog(String name) {
      if (Threads.isCurrent()) {
        return new JGroupsLog(name);
      }
      return others == null ? new Slf4jLogImpl(name) : others.getLog(name);
    }
  }

  private static Level errorLevel(String message) {
    return ROUTINE_ERRORS.stream().anyMatch(message::contains) ? Level.DEBUG : Level.WARN;
  }

  private static Level warningLevel(String message) {
    return REAL_WARNINGS.stream().anyMatch(message::contains) ? Level.WARN : Level.DEBUG;
  }

  private void log(Level level, Supplier<String> message, @Nullable Throwable cause) {
    if (!logger.isEnabledForLevel(level)) {
      return;
    }
    if (cause == null || logger.isDebugEnabled()) {
      logger.atLevel(level).setCause(cause).log(message.get());
    } else {
      logger.atLevel(level).log(message.get() + ": " + cause);
    }
  }

  private static String fill(String pattern, Object[] arguments) {
    try {
      return String.format(pattern, arguments);
    } catch (IllegalFormatException e) {
      return pattern;
    }
  }

  @Override
  public boolean isFatalEnabled() {
    return logger.isWarnEnabled();
  }

  @Override
  public boolean isErrorEnabled() {
    return logger.isWarnEnabled();
  }

  @Override
  public boolean isWarnEnabled() {
    return logger.isWarnEnabled();
  }

  @Override
  public boolean isInfoEnabled() {
    return logger.isDebugEnabled();
  }

  @Override
  public boolean isDebugEnabled() {
    return logger.isDebugEnabled();
  }

  @Override
  public boolean isTraceEnabled() {
    return logger.isTraceEnabled();
  }

  @Override
  public void fatal(String message) {
    log(Level.WARN, () -> message, null);
  }

  @Override
  public void fatal(String message, Object... arguments) {
    log(Level.WARN, () -> fill(message, arguments), null);
  }

  @Override
  public void fatal(String message, Throwable cause) {
    log(Level.WARN, () -> message, cause);
  }

  @Override
  public void error(String message) {
    log(errorLevel(message), () -> message, null);
  }

  @Override
  public void error(String message, Object... arguments) {
    log(errorLevel(message), () -> fill(message, arguments), null);
  }

  @Override
  public void error(String message, Throwable cause) {
    log(errorLevel(message), () -> message, cause);
  }

  @Override
  public void warn(String message) {
    log(warningLevel(message), () -> message, null);
  }

  @Override
  public void warn(String message, Object... arguments) {
    log(warningLevel(message), () -> fill(message, arguments), null);
  }

  @Override
  public void warn(String message, Throwable cause) {
    log(warningLevel(message), () -> message, cause);
  }

  @Override
  public void info(String message) {
    log(Level.DEBUG, () -> message, null);
  }

  @Override
  public void info(String message, Object... arguments) {
    log(Level.DEBUG, () -> fill(message, arguments), null);
  }

  @Override
  public void debug(String message) {
    log(Level.DEBUG, () -> message, null);
  }

  @Override
  public void debug(String message, Object... arguments) {
    log(Level.DEBUG, () -> fill(message, arguments), null);
  }

  @Override
  public void debug(String message, Throwable cause) {
    log(Level.DEBUG, () -> message, cause);
  }

  @Override
  public void trace(String message) {
    log(Level.TRACE, () -> message, null);
  }

  @Override
  public void trace(String message, Object... arguments) {
    log(Level.TRACE, () -> fill(message, arguments), null);
  }

  @Override
  public void trace(String message, Throwable cause) {
    log(Level.TRACE, () -> message, cause);
  }

  @Override
  public void trace(Object message) {
    log(Level.TRACE, () -> String.valueOf(message), null);
  }

  /** Levels belong to the configuration of the logging back end. */
  @Override
  public void setLevel(String level) {}

  @Override
  public String getLevel() {
    if (logger.isTraceEnabled()) {
      return "trace";
    }
    return logger.isDebugEnabled() ? "debug" : "warn";
  }
}
