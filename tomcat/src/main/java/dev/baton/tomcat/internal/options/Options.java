package dev.baton.tomcat.internal.options;

import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * The settings that Baton takes over from DeltaManager and its two valves, under their names. JMX
 * may change them while the application runs.
 */
public final class Options {
  public volatile boolean notifyListeners = true;
  public volatile boolean notifySessionListeners = true;
  public volatile boolean notifyContainerListeners = true;
  public volatile boolean expireSessionsOnShutdown;
  public volatile boolean enableStatistics = true;

  /** Seconds. By default the start does not wait, since a node serves while it is being filled. */
  public volatile int stateTransferTimeout;

  public volatile @Nullable Pattern filter;
  public volatile boolean primaryIndicator;
  public volatile String primaryIndicatorName = "org.apache.catalina.ha.tcp.isPrimarySession";
  public volatile boolean requestStatistics;

  public volatile boolean routeTakeover = true;
  public volatile String sessionIdAttribute =
      "org.apache.catalina.ha.session.JvmRouteOriginalSessionID";

  /** Takes the settings that are given, and keeps the present value of the others. */
  public void read(Parser parser) {
    notifyListeners =
        parser.get(Setting.NOTIFY_LISTENERS_ON_REPLICATION, notifyListeners, Parser::flag);
    notifySessionListeners =
        parser.get(
            Setting.NOTIFY_SESSION_LISTENERS_ON_REPLICATION, notifySessionListeners, Parser::flag);
    notifyContainerListeners =
        parser.get(
            Setting.NOTIFY_CONTAINER_LISTENERS_ON_REPLICATION,
            notifyContainerListeners,
            Parser::flag);
    expireSessionsOnShutdown =
        parser.get(Setting.EXPIRE_SESSIONS_ON_SHUTDOWN, expireSessionsOnShutdown, Parser::flag);
    enableStatistics = parser.get(Setting.ENABLE_STATISTICS, enableStatistics, Parser::flag);
    stateTransferTimeout =
        parser.get(
            Setting.STATE_TRANSFER_TIMEOUT,
            stateTransferTimeout,
            text -> Parser.number(text, -1, 999_999_999));
    if (parser.isSet(Setting.FILTER)) {
      filter = parser.optional(Setting.FILTER, Options::pattern);
    }
    primaryIndicator = parser.get(Setting.PRIMARY_INDICATOR, primaryIndicator, Parser::flag);
    primaryIndicatorName =
        parser.get(Setting.PRIMARY_INDICATOR_NAME, primaryIndicatorName, text -> text);
    requestStatistics = parser.get(Setting.STATISTICS, requestStatistics, Parser::flag);
    routeTakeover = parser.get(Setting.ENABLED, routeTakeover, Parser::flag);
    sessionIdAttribute = parser.get(Setting.SESSION_ID_ATTRIBUTE, sessionIdAttribute, text -> text);
  }

  public static Pattern pattern(String regex) {
    try {
      return Pattern.compile(regex);
    } catch (PatternSyntaxException e) {
      throw new IllegalArgumentException(
          "use a regular expression (" + e.getDescription() + ")", e);
    }
  }
}
