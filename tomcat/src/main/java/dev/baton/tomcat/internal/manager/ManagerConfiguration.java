package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.NameSuggestions;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.runtime.internal.settings.SettingSources;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.tomcat.internal.catalina.TomcatInternals;
import dev.baton.tomcat.internal.importing.SessionImport;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.catalina.Context;
import org.apache.catalina.Store;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Collects the attributes of a {@code Manager} element, and turns them into settings. */
public final class ManagerConfiguration {
  private static final Logger LOG = LoggerFactory.getLogger("dev.baton.tomcat.BatonManager");
  private static final List<String> SETTINGS =
      Arrays.stream(Setting.values()).map(Setting::key).toList();

  /** Attributes of Tomcat's clustering that have no meaning for Baton. */
  private static final Set<String> OBSOLETE =
      Set.of(
          "recordAllActions",
          "sendAllSessions",
          "sendAllSessionsSize",
          "sendAllSessionsWaitTime",
          "stateTimestampDrop",
          "asyncSupported",
          "useDirtyFlag",
          "printToScreen");

  final MutableSettings mutable = new MutableSettings();
  private final ManagerBase manager;
  private final Map<String, String> attributes = new LinkedHashMap<>();
  private Function<Map<String, String>, SettingSources> sources = SettingSources::of;
  private @Nullable Store legacyStore;
  private volatile @Nullable String configuredName;

  ManagerConfiguration(ManagerBase manager) {
    this.manager = manager;
  }

  /**
   * Tomcat passes each attribute that has no setter, or whose setter rejected the value. Code that
   * embeds Tomcat also passes the attributes that do have one.
   */
  public void set(String name, String value) {
    if (!TomcatInternals.setManagerAttribute(manager, name, value)) {
      attributes.put(name, value);
    }
  }

  /**
   * Takes all settings from a framework that has already applied system properties and environment
   * variables by its own rules, so that they are not read again.
   *
   * @throws IllegalArgumentException that names each invalid setting and says how to fix it
   */
  public Settings setResolved(Map<String, String> settings) {
    sources = SettingSources::only;
    settings.forEach(this::set);
    return parse(attributes, ignored -> {});
  }

  public void setLegacyStore(Store store) {
    legacyStore = store;
  }

  public String applicationName() {
    String name = configuredName;
    Context context = manager.getContext();
    if (name != null || context == null || context.getParent() == null) {
      return name != null ? name : manager.getClass().getSimpleName();
    }
    String path = context.getName();
    return context.getParent().getName() + (path.startsWith("/") ? path : "/" + path);
  }

  /** Validates the settings for a start, and logs whatever looks wrong. */
  Settings read() {
    Settings settings = parse(withLegacyStore(), this::warn);
    settings.warnings().forEach(this::warn);
    ConfigurationConflicts.check(manager.getContext(), this::warn);
    String obsolete =
        attributes.keySet().stream().filter(OBSOLETE::contains).collect(Collectors.joining(", "));
    if (!obsolete.isEmpty()) {
      LOG.info("{}: Baton does not use {}, which can be removed", applicationName(), obsolete);
    }
    return settings;
  }

  private Map<String, String> withLegacyStore() {
    Map<String, String> all = new LinkedHashMap<>(attributes);
    if (legacyStore != null) {
      Map<String, String> source = SessionImport.settingsFor(legacyStore);
      if (source.isEmpty() || all.containsKey(Setting.IMPORT_FROM.key())) {
        warn("The Store element is ignored. Remove it, and use the settings store and importFrom.");
      } else {
        warn(
            "Baton imports the Store element's sessions once, and keeps them in its own store. Remove the element afterwards.");
        all.putAll(source);
      }
    }
    return all;
  }

  private Settings parse(Map<String, String> given, Consumer<String> warnings) {
    Map<String, String> own = new HashMap<>();
    given.forEach(
        (name, value) -> {
          if (SETTINGS.contains(name)) {
            own.put(name, value);
          } else if (name.equals("pathname")) {
            warnings.accept(
                "pathname is ignored. To import the sessions that StandardManager saved there, rename it to importFrom.");
          } else if (TomcatInternals.MANAGER_ATTRIBUTES.contains(name)) {
            // Its setter has rejected the value.
            String expected = name.endsWith("Filter") ? "a regular expression" : "a whole number";
            throw new IllegalArgumentException(
                "Baton cannot start. %s=%s: use %s."
                    .formatted(name, Printable.quote(value), expected));
          } else if (!OBSOLETE.contains(name)) {
            List<String> known = new ArrayList<>(SETTINGS);
            known.addAll(TomcatInternals.MANAGER_ATTRIBUTES);
            warnings.accept(NameSuggestions.unknownSetting(name, known));
          }
        });
    Settings settings = Settings.read(sources.apply(own), mutable);
    configuredName = settings.name();
    return settings;
  }

  void warn(String warning) {
    LOG.warn("{}: {}", applicationName(), warning);
  }
}
