package dev.baton.runtime.internal.settings;

import static dev.baton.runtime.internal.settings.SettingParser.oneOf;

import dev.baton.core.internal.replica.SessionLock;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the settings of a {@link ReplicationPolicy}, which depend on each other. */
final class ReplicationSettings {
  private static final int MAX_COPIES = 100;
  private static final long MAX_WAIT_MILLIS = 5000;
  private static final Pattern TIME = Pattern.compile("(\\d{1,9}) *(ms|s)?");

  private ReplicationSettings() {}

  static ReplicationPolicy read(SettingParser parser, List<String> warnings) {
    boolean synchronous =
        parser.get(Setting.REPLICATION, text -> oneOf(text, "sync", "async").equals("sync"));
    int minCopies =
        parser.get(Setting.MIN_COPIES, text -> SettingParser.number(text, 1, MAX_COPIES));
    SessionLock lock =
        synchronous
            ? parser.get(Setting.SESSION_LOCK, text -> oneOf(text, SessionLock.class))
            : parser.get(Setting.SESSION_LOCK, SessionLock.OFF, ReplicationSettings::onlyOff);
    Duration wait = parser.get(Setting.SESSION_LOCK_WAIT, ReplicationSettings::waitTime);
    if (lock == SessionLock.OFF && parser.isSet(Setting.SESSION_LOCK_WAIT)) {
      warnings.add(
          "sessionLockWait has no effect while %s. Remove it, or check that setting."
              .formatted(synchronous ? "sessionLock is off" : "replication is async"));
    }
    return new ReplicationPolicy(synchronous, minCopies, lock, wait);
  }

  /** A new owner must see every confirmed change, which async replication does not ensure. */
  private static SessionLock onlyOff(String text) {
    if (oneOf(text, SessionLock.class) != SessionLock.OFF) {
      throw new IllegalArgumentException(
          "session ownership needs synchronous replication, and replication is async;"
              + " remove sessionLock, or set replication to sync");
    }
    return SessionLock.OFF;
  }

  /** Rejects zero, which could be meant as no wait or as no limit. */
  private static Duration waitTime(String text) {
    Matcher time = TIME.matcher(text.toLowerCase(Locale.ROOT));
    if (time.matches()) {
      long millis = Long.parseLong(time.group(1)) * ("s".equals(time.group(2)) ? 1000 : 1);
      if (millis > 0 && millis <= MAX_WAIT_MILLIS) {
        return Duration.ofMillis(millis);
      }
    }
    throw new IllegalArgumentException(
        "use a time from 1ms to 5s, such as 250ms or 2s; a number alone is milliseconds");
  }
}
