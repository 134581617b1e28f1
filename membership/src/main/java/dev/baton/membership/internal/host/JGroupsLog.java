package dev.baton.membership.internal.host;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.IllegalFormatException;
import java.util.List;
import org.jgroups.logging.CustomLogFactory;
import org.jgroups.logging.Log;
import org.jgroups.logging.LogFactory;
import org.jgroups.logging.Slf4jLogImpl;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Sends JGroups' log to SLF4J, at levels that suit an operator. JGroups warns whenever a peer dies
 * or pauses, which is routine for Baton, so its warnings become debug messages and its errors
 * become warnings. Stack traces are logged only at debug level.
 *
 * <p>It backs a dynamic proxy, so that one rule covers all of {@link Log}'s overloads for a level.
 */
public final class JGroupsLog implements InvocationHandler {
  /** Errors that JGroups reports when a peer disappears during an exchange. */
  private static final List<String> ROUTINE_ERRORS =
      List.of(
          "failed sending graceful close",
          "failure handling the merge request",
          "unable to determine merge leader",
          "JGRP000030", // A connection closed in the middle of a message.
          "JGRP000040"); // A former member requested a retransmission.

  /** Warnings that need attention: a different JGroups version, and a full thread pool. */
  private static final List<String> IMPORTANT_WARNINGS = List.of("JGRP000010", "JGRP000053");

  private final Logger logger;

  private JGroupsLog(String name) {
    this.logger = LoggerFactory.getLogger(name);
  }

  /** Affects only logs created on membership threads, not other JGroups channels in the JVM. */
  public static synchronized void install() {
    CustomLogFactory previous = LogFactory.getCustomLogFactory();
    if (!(previous instanceof Factory)) {
      LogFactory.setCustomLogFactory(new Factory(previous));
    }
  }

  private record Factory(@Nullable CustomLogFactory others) implements CustomLogFactory {
    @Override
    public Log getLog(Class<?> type) {
      return others == null || MembershipThreads.isMembershipThread()
          ? getLog(type.getName())
          : others.getLog(type);
    }

    @Override
    public Log getLog(String name) {
      if (MembershipThreads.isMembershipThread()) {
        return create(name);
      }
      return others == null ? new Slf4jLogImpl(name) : others.getLog(name);
    }
  }

  static Log create(String name) {
    Class<?>[] types = {Log.class};
    return (Log) Proxy.newProxyInstance(Log.class.getClassLoader(), types, new JGroupsLog(name));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] args) throws Throwable {
    if (method.isDefault()) {
      return InvocationHandler.invokeDefault(proxy, method, args);
    }
    return switch (method.getName()) {
      case "isFatalEnabled", "isErrorEnabled", "isWarnEnabled" -> logger.isWarnEnabled();
      case "isInfoEnabled", "isDebugEnabled" -> logger.isDebugEnabled();
      case "isTraceEnabled" -> logger.isTraceEnabled();
      case "fatal" -> log(Level.WARN, args);
      case "error" -> log(containsAny(args[0], ROUTINE_ERRORS) ? Level.DEBUG : Level.WARN, args);
      case "warn" -> log(containsAny(args[0], IMPORTANT_WARNINGS) ? Level.WARN : Level.DEBUG, args);
      case "info", "debug" -> log(Level.DEBUG, args);
      case "trace" -> log(Level.TRACE, args);
      case "getLevel" ->
          logger.isTraceEnabled() ? "trace" : logger.isDebugEnabled() ? "debug" : "warn";
      case "setLevel" -> null; // Levels are configured in the logging back end.
      case "equals" -> proxy == args[0];
      default -> method.invoke(this, args); // hashCode and toString
    };
  }

  private static boolean containsAny(Object message, List<String> parts) {
    return parts.stream().anyMatch(String.valueOf(message)::contains);
  }

  /** The arguments are a message, optionally followed by its format arguments or by a cause. */
  private @Nullable Void log(Level level, Object[] args) {
    if (logger.isEnabledForLevel(level)) {
      String message = String.valueOf(args[0]);
      Object detail = args.length > 1 ? args[1] : null;
      if (detail instanceof Object[] formatArguments) {
        logger.atLevel(level).log(format(message, formatArguments));
      } else if (detail == null || logger.isDebugEnabled()) {
        logger.atLevel(level).setCause((Throwable) detail).log(message);
      } else {
        logger.atLevel(level).log(message + ": " + detail);
      }
    }
    return null;
  }

  /** A malformed pattern must not throw into the protocol that logs it. */
  private static String format(String pattern, Object[] arguments) {
    try {
      return String.format(pattern, arguments);
    } catch (IllegalFormatException e) {
      return pattern;
    }
  }
}
