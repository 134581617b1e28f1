package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.runtime.internal.settings.Spelling;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.catalina.session.ManagerBase;

/**
 * The attributes of a {@code Manager} element for which Tomcat found no setter, sorted.
 *
 * @param settings Baton's own
 * @param withoutEffect those of Tomcat's clustering that have no meaning here
 * @param warnings one for each that is unknown
 */
record ManagerElement(
    Map<String, String> settings, List<String> withoutEffect, List<String> warnings) {
  private static final List<String> OWN =
      Arrays.stream(Setting.values()).map(Setting::key).toList();

  private static final Set<String> WITHOUT_EFFECT =
      Set.of(
          "recordAllActions",
          "sendAllSessions",
          "sendAllSessionsSize",
          "sendAllSessionsWaitTime",
          "stateTimestampDrop",
          "asyncSupported",
          "useDirtyFlag",
          "printToScreen");

  private static final List<String> INHERITED =
      Arrays.stream(ManagerBase.class.getMethods())
          .filter(method -> method.getParameterCount() == 1)
          .map(Method::getName)
          .filter(name -> name.startsWith("set"))
          .map(name -> Character.toLowerCase(name.charAt(3)) + name.substring(4))
          .toList();

  static boolean isInherited(String name) {
    return INHERITED.contains(name);
  }

  /**
   * Sorts the attributes.
   *
   * @throws IllegalArgumentException if one has a setter, which has then refused its value
   */
  static ManagerElement of(Map<String, String> attributes) {
    ManagerElement element =
        new ManagerElement(new LinkedHashMap<>(), new ArrayList<>(), new ArrayList<>());
    attributes.forEach(
        (name, value) -> {
          if (OWN.contains(name)) {
            element.settings.put(name, value);
          } else if (WITHOUT_EFFECT.contains(name)) {
            element.withoutEffect.add(name);
          } else if (name.equals("pathname")) {
            element.warnings.add(
                "pathname is ignored. To take in the sessions that StandardManager saved there, rename it to importFrom.");
          } else if (isInherited(name)) {
            throw new IllegalArgumentException(
                "Baton cannot start. %s=%s: use %s."
                    .formatted(
                        name,
                        Printable.quote(value),
                        name.endsWith("Filter") ? "a regular expression" : "a whole number"));
          } else {
            List<String> all = new ArrayList<>(OWN);
            all.addAll(INHERITED);
            element.warnings.add(
                Printable.quote(name)
                    + " is no setting of Baton's, and is ignored. "
                    + Spelling.advice(name, all));
          }
        });
    return element;
  }
}
