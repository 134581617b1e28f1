package dev.baton.spring;

import dev.baton.core.internal.text.Printable;
import dev.baton.membership.internal.SettingText;
import dev.baton.runtime.internal.settings.NameSuggestions;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.runtime.internal.settings.SettingParser;
import dev.baton.runtime.internal.settings.SettingSources;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Reads the {@code baton.*} properties by Boot's rules, into the text that the manager takes. */
final class PropertyReader {
  private static final Log LOG = LogFactory.getLog(BatonAutoConfiguration.class);
  private static final ConfigurationPropertyName PREFIX = ConfigurationPropertyName.of("baton");
  private static final Property PEERS = Property.of(Setting.PEERS);
  private static final List<String> NAMES = Property.ALL.stream().map(Property::name).toList();

  private final Environment environment;
  private final List<ConfigurationPropertySource> sources = new ArrayList<>();
  private final List<String> problems = new ArrayList<>();

  private PropertyReader(Environment environment) {
    this.environment = environment;
  }

  /**
   * Returns the properties that are set.
   *
   * @throws SetupException that names each unknown property, and each value of the wrong form
   */
  static Map<Property, String> read(Environment environment) {
    return new PropertyReader(environment).readAll();
  }

  /** Reads only the switch, so that a mistake in another property is harmless if Baton is off. */
  static boolean isDisabled(Environment environment) {
    PropertyReader reader = new PropertyReader(environment);
    ConfigurationPropertySources.get(environment).forEach(reader.sources::add);
    return reader.text(Property.ENABLED, reader.sources).equalsIgnoreCase("false");
  }

  private Map<Property, String> readAll() {
    ConfigurationPropertySources.get(environment).forEach(this::add);
    Map<Property, String> values = new LinkedHashMap<>();
    for (Property property : Property.ALL) {
      String text = text(property, sources);
      try {
        if (!text.isEmpty()) {
          values.put(property, convert(text, property.type()));
        }
      } catch (IllegalArgumentException e) {
        problems.add(property.name() + "=" + Printable.quote(text) + ": " + e.getMessage() + ".");
      }
    }
    chooseSecret(values);
    if (!problems.isEmpty()) {
      throw new SetupException(String.join(" ", problems));
    }
    return values;
  }

  private void add(ConfigurationPropertySource source) {
    if (source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource variables) {
      variables.getSource().forEach((name, value) -> checkVariable(name, String.valueOf(value)));
      sources.add(source.filter(name -> !isServiceLink(source, name)));
      return;
    }
    if (source instanceof IterableConfigurationPropertySource names) {
      names.stream().filter(PREFIX::isAncestorOf).forEach(name -> checkName(source, name));
    }
    sources.add(source);
  }

  private static boolean isServiceLink(
      ConfigurationPropertySource source, ConfigurationPropertyName name) {
    ConfigurationProperty found =
        name.toString().equals(Property.of(Setting.PORT).name())
            ? source.getConfigurationProperty(name)
            : null;
    return found != null && SettingSources.isServiceLink("BATON_PORT", found.getValue().toString());
  }

  /** Only warns, as Boot's own checks do, because other programs share the environment. */
  private static void checkVariable(String name, String value) {
    String plain = NameSuggestions.normalize(name.replaceFirst("(?<=PEERS)_\\d+_?$", ""));
    if (name.startsWith("BATON_")
        && !SettingSources.isServiceLink(name, value)
        && NAMES.stream().map(NameSuggestions::normalize).noneMatch(plain::equals)) {
      LOG.warn(
          "The variable %s is not a Baton property, and is ignored. %s"
              .formatted(Printable.quote(name), NameSuggestions.advice(name, NAMES)));
    }
  }

  private void checkName(ConfigurationPropertySource source, ConfigurationPropertyName name) {
    boolean peer =
        name.isNumericIndex(name.getNumberOfElements() - 1)
            && name.getParent().equals(ConfigurationPropertyName.of(PEERS.name()));
    if (!peer && NAMES.stream().map(ConfigurationPropertyName::of).noneMatch(name::equals)) {
      ConfigurationProperty found = source.getConfigurationProperty(name);
      problems.add(
          "%s is not a Baton property%s. %s"
              .formatted(
                  Printable.quote(name.toString()),
                  found == null || found.getOrigin() == null ? "" : " (" + found.getOrigin() + ")",
                  NameSuggestions.advice(name.toString(), NAMES)));
    }
  }

  /** Empty if the property is not set. */
  private String text(Property property, List<ConfigurationPropertySource> from) {
    Binder binder = new Binder(from, new PropertySourcesPlaceholdersResolver(environment));
    try {
      return SettingText.clean(
          property.type() == Setting.Type.LIST
              ? String.join(
                  ",",
                  binder.bind(property.name(), Bindable.listOf(String.class)).orElse(List.of()))
              : binder.bind(property.name(), String.class).orElse(""));
    } catch (BindException e) {
      // Boot's own report would show the value, which may be the secret.
      problems.add(
          property.name()
              + " cannot be read. Look for a placeholder that refers to itself, or a gap in a list.");
      return "";
    }
  }

  private static String convert(String text, Setting.Type type) {
    return switch (type) {
      case FLAG -> Boolean.toString(SettingParser.flag(text));
      case SECONDS -> text.matches("-?\\d+") ? text : seconds(text);
      case MILLISECONDS -> milliseconds(text);
      default -> text;
    };
  }

  private static String seconds(String text) {
    String advice = "use whole seconds, such as 90, 90s or 10m";
    Duration time;
    try {
      time = DurationStyle.detectAndParse(text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(advice, e);
    }
    if (time.getNano() != 0) {
      throw new IllegalArgumentException(advice);
    }
    return Long.toString(time.getSeconds());
  }

  /** Converts Boot's other notations, such as PT0.5S. The manager rejects what is left. */
  private static String milliseconds(String text) {
    try {
      Duration time = DurationStyle.detectAndParse(text);
      return text.matches("\\d+(ms|s)?") ? text : time.toMillis() + "ms";
    } catch (IllegalArgumentException | ArithmeticException e) {
      return text;
    }
  }

  /** The secret and its file are alternatives: the first source that has either one decides. */
  private void chooseSecret(Map<Property, String> values) {
    List<Property> both = List.of(Property.of(Setting.SECRET), Property.of(Setting.SECRET_FILE));
    if (!values.keySet().containsAll(both)) {
      return;
    }
    for (ConfigurationPropertySource source : sources) {
      List<Property> absent =
          both.stream().filter(one -> text(one, List.of(source)).isEmpty()).toList();
      if (absent.size() < both.size()) {
        absent.forEach(values::remove);
        return;
      }
    }
  }
}
