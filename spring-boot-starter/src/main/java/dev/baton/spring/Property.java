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
 * @param type what the starter converts the value to. Text goes to the manager unchanged
 */
record Property(String name, String key, Setting.Type type) {
  static final Property ENABLED = of("enabled", Setting.Type.FLAG);
  static final Property JVM_ROUTE = of("jvmRoute", Setting.Type.TEXT);

  /**
   * Baton's settings, and then the attributes that every Tomcat manager has. The starter validates
   * the flags among those, because Tomcat would read any typo as false.
   */
  static final List<Property> OF_MANAGER =
      Stream.concat(
              Arrays.stream(Setting.values()).map(Property::of),
              Stream.of(
                  of("maxActiveSessions", Setting.Type.TEXT),
                  of("processExpiresFrequency", Setting.Type.TEXT),
                  of("sessionAttributeNameFilter", Setting.Type.TEXT),
                  of("sessionAttributeValueClassNameFilter", Setting.Type.TEXT),
                  of("warnOnSessionAttributeFilterFailure", Setting.Type.FLAG),
                  of("notifyAttributeListenerOnUnchangedValue", Setting.Type.FLAG),
                  of("notifyBindingListenerOnUnchangedValue", Setting.Type.FLAG),
                  of("sessionActivityCheck", Setting.Type.FLAG),
                  of("sessionLastAccessAtStart", Setting.Type.FLAG),
                  of("secureRandomClass", Setting.Type.TEXT),
                  of("secureRandomAlgorithm", Setting.Type.TEXT),
                  of("secureRandomProvider", Setting.Type.TEXT)))
          .toList();

  static final List<Property> ALL =
      Stream.concat(Stream.of(ENABLED, JVM_ROUTE), OF_MANAGER.stream()).toList();

  static Property of(Setting setting) {
    if (setting == Setting.ENABLED) {
      // baton.enabled is the switch that every starter has.
      return new Property("baton.route-takeover", setting.key(), Setting.Type.FLAG);
    }
    // The manager validates its own flags, and reports them together with all other problems.
    return of(setting.key(), setting.type == Setting.Type.FLAG ? Setting.Type.TEXT : setting.type);
  }

  static List<Property> ofType(Setting.Type type) {
    return ALL.stream().filter(property -> property.type == type).toList();
  }

  private static Property of(String key, Setting.Type type) {
    return new Property(
        "baton." + key.replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT), key, type);
  }
}
