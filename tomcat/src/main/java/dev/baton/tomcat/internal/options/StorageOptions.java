package dev.baton.tomcat.internal.options;

import dev.baton.core.SessionStore;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.runtime.internal.settings.Parser;
import dev.baton.runtime.internal.settings.Setting;
import org.apache.catalina.Context;
import org.jspecify.annotations.Nullable;

/** The store, and the settings that Baton takes over from PersistentManager. */
public record StorageOptions(StoreLocation location, PersistencePolicy policy) {
  /** Puts the settings that are given into the policy, which keeps its other values. */
  public static StorageOptions read(Parser parser, PersistencePolicy policy) {
    StoreLocation location = StoreLocation.read(parser);
    policy.saveOnRestart = parser.get(Setting.SAVE_ON_RESTART, policy.saveOnRestart, Parser::flag);
    policy.maxIdleBackup = seconds(parser, Setting.MAX_IDLE_BACKUP, policy.maxIdleBackup, location);
    policy.maxIdleSwap = seconds(parser, Setting.MAX_IDLE_SWAP, policy.maxIdleSwap, location);
    policy.minIdleSwap = seconds(parser, Setting.MIN_IDLE_SWAP, policy.minIdleSwap, location);
    return new StorageOptions(location, policy);
  }

  public static int checkSeconds(int seconds) {
    if (seconds < -1) {
      throw new IllegalArgumentException("use a whole number of seconds, or -1 for off");
    }
    return seconds;
  }

  private static int seconds(Parser parser, Setting setting, int present, StoreLocation location) {
    return parser.get(
        setting,
        present,
        text -> {
          int seconds =
              checkSeconds(text.matches("-?\\d{1,9}") ? Integer.parseInt(text) : Integer.MIN_VALUE);
          if (seconds >= 0 && location.isNone()) {
            throw new IllegalArgumentException("this needs a store, and store is none");
          }
          return seconds;
        });
  }

  /** For "stay signed in" tokens, which are small and never swapped. */
  public StorageOptions forTokens() {
    PersistencePolicy tokens = new PersistencePolicy();
    tokens.saveOnRestart = policy.saveOnRestart;
    tokens.maxIdleBackup = policy.maxIdleBackup >= 0 ? 0 : -1;
    return new StorageOptions(location, tokens);
  }

  public @Nullable StoreConfig open(String application, Context context) {
    SessionStore store = location.open(application, context);
    return store == null
        ? null
        : new StoreConfig(store, location.describe(context), location.isShared(), policy);
  }
}
