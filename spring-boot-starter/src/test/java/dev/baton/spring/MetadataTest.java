package dev.baton.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.runtime.ReferencePage;
import dev.baton.runtime.internal.settings.Setting;
import dev.baton.tomcat.BatonManager;
import java.beans.IntrospectionException;
import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.catalina.session.ManagerBase;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.boot.json.JsonParserFactory;

/** Compares the metadata that an IDE shows, and the manual, with the declared settings. */
class MetadataTest {
  private static final Path FILE =
      Path.of("src/main/resources/META-INF/spring-configuration-metadata.json");
  private static final Map<String, String> SECRET = Map.of("secret", "0123456789".repeat(4));

  @SuppressWarnings("unchecked")
  private static Map<String, Map<String, Object>> section(String name) throws IOException {
    Object entries =
        JsonParserFactory.getJsonParser().parseMap(Files.readString(FILE, UTF_8)).get(name);
    return ((List<Map<String, Object>>) entries)
        .stream().collect(Collectors.toMap(entry -> (String) entry.get("name"), entry -> entry));
  }

  @Test
  void everyPropertyIsDescribedAndNoOther() throws IOException {
    Map<String, Map<String, Object>> described = section("properties");

    assertThat(described.keySet())
        .filteredOn(name -> name.startsWith("baton."))
        .containsExactlyInAnyOrderElementsOf(Property.ALL.stream().map(Property::name).toList());
    assertThat(described.values())
        .allSatisfy(entry -> assertThat(entry).containsKeys("type", "description"));
  }

  /** The description may go on to say what differs in Spring Boot. */
  @ParameterizedTest
  @EnumSource(Setting.class)
  void aSettingIsDescribedAsItIsDeclared(Setting setting) throws IOException {
    String name = Property.of(setting).name();
    String type =
        switch (setting.type) {
          case FLAG -> "java.lang.Boolean";
          case NUMBER -> "java.lang.Integer";
          case SECONDS, MILLISECONDS -> "java.time.Duration";
          case LIST -> "java.util.List<java.lang.String>";
          case TEXT, PASSWORD, URI -> "java.lang.String";
        };
    // The starter chooses the default store itself.
    String defaultValue = setting == Setting.STORE ? null : setting.defaultValue;
    String expected =
        "%s needs the entry %s, of type %s, with the default %s and the description \"%s\""
            .formatted(FILE, name, type, defaultValue, setting.description);

    Map<String, Object> entry = section("properties").get(name);

    assertThat(entry).as(expected).containsEntry("type", type);
    assertThat(Objects.toString(entry.get("defaultValue"), null))
        .as(expected)
        .isEqualTo(defaultValue);
    assertThat((String) entry.get("description")).as(expected).startsWith(setting.description);
  }

  @Test
  void theManualListsThePropertiesThatDifferFromTheirSettings() throws IOException {
    Map<String, Map<String, Object>> described = section("properties");
    List<String> listed = new ArrayList<>();
    for (ReferencePage.Row row : ReferencePage.read("spring-boot.md").rows("Property")) {
      row.names().forEach(name -> listed.add(name.startsWith("baton.") ? name : "baton." + name));
      if (row.text(1).matches("\\S+")) {
        assertThat(described.get(row.names().get(0)).get("defaultValue")).hasToString(row.text(1));
      }
    }
    List<String> different = new ArrayList<>(List.of("baton.enabled", "baton.jvm-route"));
    for (Setting setting : Setting.values()) {
      Property property = Property.of(setting);
      if (Set.of(Setting.Type.LIST, Setting.Type.SECONDS, Setting.Type.URI).contains(setting.type)
          || setting == Setting.NAME
          || setting == Setting.ENABLED) {
        different.add(property.name());
      }
    }

    assertThat(listed)
        .as("the properties in docs/spring-boot.md")
        .containsExactlyInAnyOrderElementsOf(different);
  }

  @Test
  void everyAttributeOfTomcatsManagersIsAProperty() throws IntrospectionException {
    // Figures, and what has no meaning for a manager that always keeps logins.
    Set<String> leftOut =
        Set.of("domain", "duplicates", "maxActive", "sessionMaxAliveTime", "persistAuthentication");
    List<String> attributes =
        Arrays.stream(
                Introspector.getBeanInfo(ManagerBase.class, ManagerBase.class.getSuperclass())
                    .getPropertyDescriptors())
            .filter(attribute -> attribute.getWriteMethod() != null)
            .filter(
                a -> Set.of(String.class, int.class, boolean.class).contains(a.getPropertyType()))
            .map(PropertyDescriptor::getName)
            .filter(name -> !leftOut.contains(name))
            .toList();

    assertThat(attributes).contains("maxActiveSessions");
    assertThat(Property.OF_MANAGER).map(Property::key).containsAll(attributes);
  }

  @Test
  void givingAStatedDefaultChangesNothing() throws IOException {
    Map<String, Map<String, Object>> described = section("properties");
    Map<String, String> defaults = new HashMap<>(SECRET);
    for (Property property : Property.OF_MANAGER) {
      assertThat(described).as("spring-configuration-metadata.json").containsKey(property.name());
      Object stated = described.get(property.name()).get("defaultValue");
      if (stated != null) {
        defaults.put(property.key(), stated.toString());
      }
    }

    assertThat(defaults).containsKeys("port", "maxIdleSwap", "processExpiresFrequency");
    assertThat(effectOf(defaults))
        .usingRecursiveComparison()
        .ignoringFieldsMatchingRegexes(".*parse")
        .isEqualTo(effectOf(SECRET));
  }

  private static Map<String, Object> effectOf(Map<String, String> given) {
    BatonManager manager = new BatonManager();
    Map<String, Object> effect = new HashMap<>();
    effect.put("settings", manager.delegate().configuration().setResolved(given).toString());
    effect.put("mutable", manager.delegate().settings());
    BeanWrapperImpl attributes = new BeanWrapperImpl(manager);
    Property.OF_MANAGER.stream()
        .map(Property::key)
        .filter(attributes::isReadableProperty)
        .forEach(key -> effect.put(key, attributes.getPropertyValue(key)));
    return effect;
  }

  @ParameterizedTest
  @ValueSource(strings = {"discovery", "replication", "session-lock", "serialization"})
  @SuppressWarnings("unchecked")
  void theHintsAreTheChoices(String name) throws IOException {
    List<Map<String, String>> hints =
        (List<Map<String, String>>) section("hints").get("baton." + name).get("values");
    Map<String, String> wrong = new HashMap<>(SECRET);
    Property.ALL.stream()
        .filter(property -> property.name().equals("baton." + name))
        .forEach(property -> wrong.put(property.key(), "?"));

    String message =
        assertThatThrownBy(() -> new BatonManager().delegate().configuration().setResolved(wrong))
            .actual()
            .getMessage();

    assertThat(message.replaceFirst(".*use one of ([^.]*)\\..*", "$1").split(", "))
        .containsExactlyInAnyOrderElementsOf(hints.stream().map(h -> h.get("value")).toList());
  }
}
