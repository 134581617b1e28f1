package dev.baton.runtime.internal.settings;

import dev.baton.membership.internal.SettingText;
import dev.baton.runtime.internal.store.StoreUri;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The settings as text. A value that is given directly overrides a system property, which overrides
 * an environment variable.
 */
public final class SettingSources {
  /** A value, and the name under which it was given. */
  record Value(String text, String name) {}

  private final Map<Setting, Value> values = new EnumMap<>(Setting.class);
  private final List<String> warnings = new ArrayList<>();

  SettingSources(
      Map<String, String> given, Map<String, String> properties, Map<String, String> variables) {
    Map<String, String> ours = new HashMap<>(variables);
    ours.entrySet().removeIf(entry -> isServiceLink(entry.getKey(), entry.getValue()));
    read(ours, Setting.VARIABLE_PREFIX, Setting::variable);
    read(properties, Setting.PROPERTY_PREFIX, Setting::property);
    read(given, "", Setting::key);
  }

  /** Reads the given settings together with this process's properties and environment. */
  public static SettingSources of(Map<String, String> given) {
    Properties system = System.getProperties();
    Map<String, String> properties = new HashMap<>();
    system
        .stringPropertyNames()
        .forEach(name -> properties.put(name, system.getProperty(name, "")));
    return new SettingSources(given, properties, System.getenv());
  }

  /**
   * Like {@link #of}, for a node outside a container. It ignores the container's settings. It has
   * no store unless {@code given} names one, and then takes the persistence settings from {@code
   * given} alone: properties and variables may be meant for a Tomcat on the same machine.
   */
  public static SettingSources standalone(Map<String, String> given) {
    SettingSources sources = of(given);
    Map<Setting, Value> direct = only(given).values;
    Value none = new Value(StoreUri.NONE, Setting.STORE.key());
    boolean hasStore = !direct.getOrDefault(Setting.STORE, none).text.equalsIgnoreCase(none.text);
    sources
        .values
        .entrySet()
        .removeIf(
            entry ->
                switch (entry.getKey().scope) {
                  case NODE, APPLICATION -> false;
                  case PERSISTENCE -> !hasStore || !direct.containsKey(entry.getKey());
                  case CONTAINER -> true;
                });
    sources.values.putIfAbsent(Setting.STORE, none);
    direct.keySet().stream()
        .filter(
            setting ->
                setting.scope == Setting.Scope.PERSISTENCE && !sources.values.containsKey(setting))
        .forEach(setting -> sources.warnings.add(setting.key() + " has no effect without store."));
    return sources;
  }

  /** Reads the given settings, and nothing else. */
  public static SettingSources only(Map<String, String> given) {
    return new SettingSources(given, Map.of(), Map.of());
  }

  /** Kubernetes and Docker set BATON_PORT=tcp://... and others for a service named baton. */
  public static boolean isServiceLink(String variable, String value) {
    return (variable.endsWith("_PORT") && value.matches("(tcp|udp)://.*"))
        || variable.matches(".*_(PORT_\\d+_(TCP|UDP).*|SERVICE_(HOST|PORT.*))");
  }

  private void read(Map<String, String> source, String prefix, Function<Setting, String> nameOf) {
    Map<String, Setting> known = new HashMap<>();
    Arrays.stream(Setting.values()).forEach(setting -> known.put(nameOf.apply(setting), setting));
    Map<Setting, Value> found = new EnumMap<>(Setting.class);
    source.forEach(
        (name, text) -> {
          Setting setting = known.get(name);
          if (setting != null) {
            String value = SettingText.clean(text);
            if (!value.isEmpty()) {
              found.put(setting, new Value(value, name));
            }
          } else if (name.startsWith(prefix)) {
            warnings.add(NameSuggestions.unknownSetting(name, known.keySet()));
          }
        });
    // These two are alternatives, so either one overrides both from a weaker source.
    if (found.containsKey(Setting.SECRET) || found.containsKey(Setting.SECRET_FILE)) {
      values.remove(Setting.SECRET);
      values.remove(Setting.SECRET_FILE);
    }
    values.putAll(found);
  }

  @Nullable Value get(Setting setting) {
    return values.get(setting);
  }

  List<String> warnings() {
    return warnings;
  }
}
