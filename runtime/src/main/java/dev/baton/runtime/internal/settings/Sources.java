package dev.baton.runtime.internal.settings;

import dev.baton.core.internal.text.Printable;
import dev.baton.membership.internal.TypedText;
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
 * The settings as they were typed. What is given directly beats a property, which beats a variable.
 */
public final class Sources {
  /** A value, and the name under which it was given. */
  record Typed(String text, String name) {}

  private final Map<Setting, Typed> values = new EnumMap<>(Setting.class);
  private final List<String> warnings = new ArrayList<>();

  Sources(
      Map<String, String> given, Map<String, String> properties, Map<String, String> variables) {
    Map<String, String> ours = new HashMap<>(variables);
    ours.entrySet().removeIf(entry -> isServiceLink(entry.getKey(), entry.getValue()));
    read(ours, Setting.VARIABLE_PREFIX, Setting::variable);
    read(properties, Setting.PROPERTY_PREFIX, Setting::property);
    read(given, "", Setting::key);
  }

  /** Reads the given settings together with this process's properties and environment. */
  public static Sources of(Map<String, String> given) {
    Properties system = System.getProperties();
    Map<String, String> properties = new HashMap<>();
    system
        .stringPropertyNames()
        .forEach(name -> properties.put(name, system.getProperty(name, "")));
    return new Sources(given, properties, System.getenv());
  }

  /** Reads the given settings, and nothing else. */
  public static Sources only(Map<String, String> given) {
    return new Sources(given, Map.of(), Map.of());
  }

  /** Kubernetes and Docker make BATON_PORT=tcp://... and its kin for a service named baton. */
  public static boolean isServiceLink(String variable, String value) {
    return (variable.endsWith("_PORT") && value.matches("(tcp|udp)://.*"))
        || variable.matches(".*_(PORT_\\d+_(TCP|UDP).*|SERVICE_(HOST|PORT.*))");
  }

  private void read(Map<String, String> source, String prefix, Function<Setting, String> nameOf) {
    Map<String, Setting> known = new HashMap<>();
    Arrays.stream(Setting.values()).forEach(setting -> known.put(nameOf.apply(setting), setting));
    Map<Setting, Typed> found = new EnumMap<>(Setting.class);
    source.forEach(
        (name, text) -> {
          Setting setting = known.get(name);
          if (setting != null) {
            String value = TypedText.clean(text);
            if (!value.isEmpty()) {
              found.put(setting, new Typed(value, name));
            }
          } else if (name.startsWith(prefix)) {
            warnings.add(
                "%s is no setting of Baton's, and is ignored. %s"
                    .formatted(Printable.quote(name), Spelling.advice(name, known.keySet())));
          }
        });
    // The two are one choice, so either overrides both.
    if (found.containsKey(Setting.SECRET) || found.containsKey(Setting.SECRET_FILE)) {
      values.remove(Setting.SECRET);
      values.remove(Setting.SECRET_FILE);
    }
    values.putAll(found);
  }

  @Nullable Typed get(Setting setting) {
    return values.get(setting);
  }

  List<String> warnings() {
    return warnings;
  }
}
