package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.Serialization;
import dev.baton.membership.internal.TypedText;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.io.ObjectInputFilter;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * All settings of one application, checked.
 *
 * @param warnings what is suspect but does not stop the start, for the log
 */
public record Settings(
    NodeSettings node,
    ReplicationPolicy policy,
    boolean detectMutations,
    Serialization serialization,
    @Nullable ObjectInputFilter serialFilter,
    List<String> warnings) {
  private static final int MAX_COPIES = 100;

  /**
   * Checks all settings in one step.
   *
   * @param container reads the settings that only a container has
   * @throws IllegalArgumentException that names each wrong setting and its mend
   */
  public static Settings read(Sources sources, Consumer<Parser> container) {
    return read(sources, container, Machine.current());
  }

  static Settings read(Sources sources, Consumer<Parser> container, Machine machine) {
    Parser parser = new Parser(sources);
    List<String> warnings = new ArrayList<>(sources.warnings());
    Settings settings =
        new Settings(
            NodeSettings.read(parser, machine, warnings),
            new ReplicationPolicy(
                parser.get(
                    Setting.REPLICATION,
                    true,
                    text -> Parser.oneOf(text, "sync", "async").equals("sync")),
                parser.get(Setting.MIN_COPIES, 1, text -> Parser.number(text, 1, MAX_COPIES))),
            parser.get(Setting.DETECT_MUTATIONS, true, Parser::flag),
            parser.get(
                Setting.SERIALIZATION,
                Serialization.AUTO,
                text -> Parser.oneOf(text, Serialization.class)),
            parser.optional(Setting.SERIAL_FILTER, Settings::filter),
            warnings);
    container.accept(parser);
    if (!parser.problems.isEmpty()) {
      // A misspelt name is often the reason why another setting is missing.
      parser.problems.addAll(warnings);
      throw new IllegalArgumentException(
          "Baton cannot start. " + String.join(" ", parser.problems));
    }
    return settings;
  }

  /**
   * Returns the application's codec.
   *
   * @param containerClasses names of classes that the container itself stores, which pass the
   *     filter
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
    // To the JDK a blank is part of a class's name, so "a; !b" would quietly let b through.
    String compact = pattern.replaceAll(TypedText.BLANK, "");
    String mend = "use a JDK filter pattern, such as com.example.**;java.**;!*";
    ObjectInputFilter filter;
    try {
      filter = ObjectInputFilter.Config.createFilter(compact);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(mend, e);
    }
    if (filter == null || compact.contains(",")) {
      throw new IllegalArgumentException(mend);
    }
    return filter;
  }
}
