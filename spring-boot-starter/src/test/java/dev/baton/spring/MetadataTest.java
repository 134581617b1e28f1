package dev.baton.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.settings.Sources;
import dev.baton.tomcat.BatonManager;
import java.beans.IntrospectionException;
import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.catalina.session.ManagerBase;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.test.util.ReflectionTestUtils;

/** Holds what an IDE shows against what the manager does. */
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
    assertThat(Property.OF_THE_MANAGER).map(Property::key).containsAll(attributes);
  }

  @Test
  void givingAStatedDefaultChangesNothing() throws IOException {
    Map<String, Map<String, Object>> described = section("properties");
    Map<String, String> defaults = new HashMap<>(SECRET);
    for (Property property : Property.OF_THE_MANAGER) {
      Object stated = described.get(property.name()).get("defaultValue");
      if (stated != null) {
        defaults.put(property.key(), stated.toString());
      }
    }

    assertThat(defaults).containsKeys("port", "maxIdleSwap", "processExpiresFrequency");
    assertThat(effectOf(defaults)).usingRecursiveComparison().isEqualTo(effectOf(SECRET));
  }

  private static Map<String, Object> effectOf(Map<String, String> given) {
    BatonManager manager = new BatonManager();
    manager.takeResolvedSettings(given);
    Settings settings = Settings.read(Sources.only(given), parser -> {});
    Map<String, Object> effect = new HashMap<>();
    effect.put("node", settings.node().toString());
    effect.put("policy", settings.policy());
    effect.put("detectMutations", settings.detectMutations());
    effect.put("serialization", settings.serialization());
    effect.put("options", manager.options());
    effect.put("storage", manager.storagePolicy());
    effect.put("signIn", ReflectionTestUtils.getField(manager, "signIn"));
    effect.put("status", ReflectionTestUtils.getField(manager, "status"));
    BeanWrapperImpl attributes = new BeanWrapperImpl(manager);
    Property.OF_THE_MANAGER.stream()
        .map(Property::key)
        .filter(attributes::isReadableProperty)
        .forEach(key -> effect.put(key, attributes.getPropertyValue(key)));
    return effect;
  }

  @ParameterizedTest
  @ValueSource(strings = {"discovery", "replication", "serialization"})
  @SuppressWarnings("unchecked")
  void theHintsAreTheChoices(String key) throws IOException {
    List<Map<String, String>> hints =
        (List<Map<String, String>>) section("hints").get("baton." + key).get("values");
    Map<String, String> wrong = new HashMap<>(SECRET);
    wrong.put(key, "?");

    String message =
        assertThatThrownBy(() -> new BatonManager().takeResolvedSettings(wrong))
            .actual()
            .getMessage();

    assertThat(message.replaceFirst(".*use one of ([^.]*)\\..*", "$1").split(", "))
        .containsExactlyInAnyOrderElementsOf(hints.stream().map(h -> h.get("value")).toList());
  }
}
