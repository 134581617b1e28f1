package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.runtime.internal.store.StoreUri;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one application that JMX can change while it runs. This object outlives a restart
 * of the application, so a value that JMX has set stays unless the configuration gives one.
 */
public final class MutableSettings {
  /** The current value of one setting. */
  public static final class Value<T> {
    public final Setting setting;
    private final Function<String, T> parse;
    private volatile T value;

    private Value(Setting setting, Function<String, T> parse) {
      this.setting = setting;
      this.parse = parse;
      this.value = setting.parseDefault(parse);
    }

    public T get() {
      return value;
    }

    public void set(T newValue) {
      value = newValue;
    }

    private void read(SettingParser parser) {
      set(parser.get(setting, value, parse));
    }
  }

  private final List<Value<?>> values = new ArrayList<>();

  public final Value<Boolean> notifyListeners = flag(Setting.NOTIFY_LISTENERS_ON_REPLICATION);
  public final Value<Boolean> notifySessionListeners =
      flag(Setting.NOTIFY_SESSION_LISTENERS_ON_REPLICATION);
  public final Value<Boolean> notifyContainerListeners =
      flag(Setting.NOTIFY_CONTAINER_LISTENERS_ON_REPLICATION);
  public final Value<Boolean> expireSessionsOnShutdown = flag(Setting.EXPIRE_SESSIONS_ON_SHUTDOWN);
  public final Value<Boolean> enableStatistics = flag(Setting.ENABLE_STATISTICS);
  public final Value<Integer> stateTransferTimeout =
      add(Setting.STATE_TRANSFER_TIMEOUT, text -> SettingParser.number(text, -1, 999_999_999));
  public final Value<Boolean> primaryIndicator = flag(Setting.PRIMARY_INDICATOR);
  public final Value<String> primaryIndicatorName = add(Setting.PRIMARY_INDICATOR_NAME, s -> s);
  public final Value<Boolean> requestStatistics = flag(Setting.STATISTICS);
  public final Value<Boolean> routeTakeover = flag(Setting.ENABLED);
  public final Value<String> sessionIdAttribute = add(Setting.SESSION_ID_ATTRIBUTE, s -> s);
  public final PersistencePolicy persistence = new PersistencePolicy();
  public volatile @Nullable Pattern filter;

  private Value<Boolean> flag(Setting setting) {
    return add(setting, SettingParser::flag);
  }

  private <T> Value<T> add(Setting setting, Function<String, T> parse) {
    Value<T> value = new Value<>(setting, parse);
    values.add(value);
    return value;
  }

  /** Applies the settings that are given, and keeps the current value of the others. */
  void read(SettingParser parser, StoreUri store) {
    values.forEach(value -> value.read(parser));
    if (parser.isSet(Setting.FILTER)) {
      filter = parser.optional(Setting.FILTER, MutableSettings::pattern);
    }
    PersistencePolicy p = persistence;
    Function<String, Integer> idleTime = text -> idleTime(text, store);
    p.saveOnRestart = parser.get(Setting.SAVE_ON_RESTART, p.saveOnRestart, SettingParser::flag);
    p.maxIdleBackup = parser.get(Setting.MAX_IDLE_BACKUP, p.maxIdleBackup, idleTime);
    p.maxIdleSwap = parser.get(Setting.MAX_IDLE_SWAP, p.maxIdleSwap, idleTime);
    p.minIdleSwap = parser.get(Setting.MIN_IDLE_SWAP, p.minIdleSwap, idleTime);
  }

  private static int idleTime(String text, StoreUri store) {
    int seconds =
        checkSeconds(text.matches("-?\\d{1,9}") ? Integer.parseInt(text) : Integer.MIN_VALUE);
    if (seconds >= 0 && store.kind() == StoreUri.Kind.NONE) {
      throw new IllegalArgumentException("this needs a store, and store is none");
    }
    return seconds;
  }

  public static int checkSeconds(int seconds) {
    if (seconds < -1) {
      throw new IllegalArgumentException("use a whole number of seconds, or -1 for off");
    }
    return seconds;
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
