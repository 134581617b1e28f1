package dev.baton.runtime.internal.settings;

import static dev.baton.runtime.internal.settings.SettingParser.oneOf;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.membership.internal.SettingText;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.runtime.internal.store.StoreUri;
import java.io.ObjectInputFilter;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The validated settings of one application, except for those in {@link MutableSettings}.
 *
 * @param name null unless it overrides the name that the container derives
 * @param warnings for the log: what looks wrong, but does not prevent the start
 */
public record Settings(
    NodeSettings node,
    ReplicationPolicy policy,
    boolean detectMutations,
    Serialization serialization,
    @Nullable ObjectInputFilter serialFilter,
    @Nullable String name,
    SignInSettings signIn,
    StatusSettings status,
    StoreUri store,
    @Nullable ImportSettings importing,
    List<String> warnings) {

  /**
   * Validates all settings in one step, and applies the mutable ones to {@code mutable}.
   *
   * @throws IllegalArgumentException that names each invalid setting and says how to fix it
   */
  public static Settings read(SettingSources sources, MutableSettings mutable) {
    return read(sources, mutable, LocalHost.current());
  }

  static Settings read(SettingSources sources, MutableSettings mutable, LocalHost host) {
    SettingParser parser = new SettingParser(sources);
    List<String> warnings = new ArrayList<>(sources.warnings());
    NodeSettings node = NodeSettings.read(parser, host, warnings);
    StoreUri store = parser.get(Setting.STORE, StoreUri::parseStore);
    Settings settings =
        new Settings(
            node,
            ReplicationSettings.read(parser, warnings),
            parser.get(Setting.DETECT_MUTATIONS, SettingParser::flag),
            parser.get(Setting.SERIALIZATION, text -> oneOf(text, Serialization.class)),
            parser.optional(Setting.SERIAL_FILTER, Settings::filter),
            parser.optional(Setting.NAME, SettingParser::name),
            SignInSettings.read(parser),
            StatusSettings.read(parser),
            store,
            ImportSettings.read(parser, store),
            warnings);
    mutable.read(parser, store);
    if (!parser.problems.isEmpty()) {
      // A misspelled name is often the reason why another setting is missing.
      parser.problems.addAll(warnings);
      throw new IllegalArgumentException(
          "Baton cannot start. " + String.join(" ", parser.problems));
    }
    return settings;
  }

  /**
   * Returns the application's codec.
   *
   * @param containerClasses the classes that the container itself stores, which always pass
   */
  public AttributeCodec codec(ClassLoader loader, Set<String> containerClasses) {
    ObjectInputFilter own = serialFilter;
    if (own == null) {
      return new AttributeCodec(loader, serialization, null);
    }
    ObjectInputFilter filter =
        info -> {
          Class<?> type = info.serialClass();
          return type != null && containerClasses.contains(type.getName())
              ? ObjectInputFilter.Status.ALLOWED
              : own.checkInput(info);
        };
    return new AttributeCodec(loader, serialization, filter);
  }

  private static ObjectInputFilter filter(String pattern) {
    // The JDK treats a space as part of a class name, so "a; !b" would silently allow b.
    String compact = pattern.replaceAll(SettingText.WHITESPACE, "");
    String advice = "use a JDK filter pattern, such as com.example.**;java.**;!*";
    ObjectInputFilter filter;
    try {
      filter = ObjectInputFilter.Config.createFilter(compact);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(advice, e);
    }
    if (filter == null || compact.contains(",")) {
      throw new IllegalArgumentException(advice);
    }
    return filter;
  }
}
