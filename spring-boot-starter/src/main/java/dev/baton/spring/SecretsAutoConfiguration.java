package dev.baton.spring;

import static dev.baton.runtime.internal.settings.NameSuggestions.normalize;

import dev.baton.runtime.internal.settings.Setting;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/**
 * Keeps the secret, and database URLs with their passwords, out of Actuator even if it is set to
 * show values. This applies with {@code baton.enabled=false} too: other nodes use the secret.
 */
@AutoConfiguration
@ConditionalOnClass(SanitizingFunction.class)
final class SecretsAutoConfiguration {

  @Bean
  SanitizingFunction batonSanitizingFunction(Environment environment) {
    Binder binder = Binder.get(environment);
    // They also turn up in the command line, in JAVA_TOOL_OPTIONS, or in a placeholder's variable.
    List<String> inUse =
        Stream.concat(
                Property.ofType(Setting.Type.PASSWORD).stream(),
                Property.ofType(Setting.Type.URI).stream())
            .map(Property::name)
            .flatMap(
                name ->
                    Stream.of(binder.bind(name, String.class).orElse("").strip())
                        .filter(value -> !value.isEmpty() && isConfidential(name, value)))
            .toList();
    return data -> shows(data, inUse) ? data.withSanitizedValue() : data;
  }

  private static boolean shows(SanitizableData data, List<String> inUse) {
    String value = Objects.toString(data.getValue(), "");
    return isConfidential(data.getKey(), value) || inUse.stream().anyMatch(value::contains);
  }

  private static boolean isConfidential(String name, String value) {
    return hasType(name, Setting.Type.PASSWORD)
        || (hasType(name, Setting.Type.URI) && value.matches("(?is)\\W*jdbc:.*"));
  }

  private static boolean hasType(String name, Setting.Type type) {
    return Property.ofType(type).stream()
        .anyMatch(each -> normalize(each.name()).equals(normalize(name)));
  }
}
