package dev.baton.spring;

import dev.baton.runtime.internal.settings.Setting;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * One {@code baton.*} property. It has no default here: only values that are set are passed on.
 *
 * @param name as in {@code baton.bind-address}
 * @param key the manager's name for it, as in {@code bindAddress}
 */
record Property(String name, String key, Form form) {
  /** What the starter does to a value before the manager checks it. */
  enum Form {
    TEXT,
    LIST,
    SECONDS,
    /** Validated here: Tomcat would read any typo as false, or the manager's name differs. */
    FLAG
  }

  static final Property ENABLED = of("enabled", Form.FLAG);
  static final Property JVM_ROUTE = of("jvmRoute", Form.TEXT);

  /** Baton's settings, and then the attributes that every Tomcat manager has. */
  static final List<Property> OF_MANAGER =
      Stream.concat(
              Arrays.stream(Setting.values()).map(Property::of),
              Stream.of(
                  of("maxActiveSessions", Form.TEXT),
                  of("processExpiresFrequency", Form.TEXT),
                  of("sessionAttributeNameFilter", Form.TEXT),
                  of("sessionAttributeValueClassNameFilter", Form.TEXT),
                  of("warnOnSessionAttributeFilterFailure", Form.FLAG),
                  of("notifyAttributeListenerOnUnchangedValue", Form.FLAG),
                  of("notifyBindingListenerOnUnchangedValue", Form.FLAG),
                  of("sessionActivityCheck", Form.FLAG),
                  of("sessionLastAccessAtStart", Form.FLAG),
                  of("secureRandomClass", Form.TEXT),
                  of("secureRandomAlgorithm", Form.TEXT),
                  of("secureRandomProvider", Form.TEXT)))
          .toList();

  static final List<Property> ALL =
      Stream.concat(Stream.of(ENABLED, JVM_ROUTE), OF_MANAGER.stream()).toList();

  static Property of(Setting setting) {
    if (setting == Setting.ENABLED) {
      // baton.enabled is the switch that every starter has.
      return new Property("baton.route-takeover", setting.key(), Form.FLAG);
    }
    return switch (setting.type) {
      case LIST -> of(setting.key(), Form.LIST);
      case SECONDS -> of(setting.key(), Form.SECONDS);
      default -> of(setting.key(), Form.TEXT);
    };
  }

  private static Property of(String key, Form form) {
    return new Property(
        "baton." + key.replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT), key, form);
  }
}
