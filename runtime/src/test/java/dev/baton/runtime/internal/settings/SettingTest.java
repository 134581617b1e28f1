package dev.baton.runtime.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.runtime.ReferencePage;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Compares each declaration in {@link Setting} with the manual, and with what is parsed. */
class SettingTest {
  private static final String SECRET = "0123456789".repeat(4);

  private static Settings read(Map<String, String> given, MutableSettings mutable) {
    Map<String, String> all = new HashMap<>(given);
    if (!all.containsKey("secretFile")) {
      all.putIfAbsent("secret", SECRET);
    }
    return Settings.read(SettingSources.only(all), mutable);
  }

  private static Settings read(Map<String, String> given) {
    return read(given, new MutableSettings());
  }

  private static List<String> keys(Predicate<Setting> filter) {
    return Arrays.stream(Setting.values()).filter(filter).map(Setting::key).toList();
  }

  @Test
  void theManualListsEverySettingAndNoOther() throws IOException {
    ReferencePage manual = ReferencePage.read("configuration.md");

    assertThat(manual.names("Setting"))
        .as("the settings in the tables of docs/configuration.md")
        .containsExactlyInAnyOrderElementsOf(keys(setting -> true));
    assertThat(manual.section("Node settings").names("Setting"))
        .as("the node settings in docs/configuration.md")
        .containsExactlyInAnyOrderElementsOf(keys(setting -> setting.scope == Setting.Scope.NODE));
  }

  @ParameterizedTest
  @EnumSource(Setting.class)
  void theManualGivesTheDeclaredDefault(Setting setting) throws IOException {
    // A row that lists several settings gives the default of the first.
    for (ReferencePage.Row row : ReferencePage.read("configuration.md").rows("Setting")) {
      if (row.names().indexOf(setting.key()) == 0) {
        String stated = row.text(1);
        boolean literal = stated.matches("\\S+") && !keys(any -> true).contains(stated);
        assertThat(literal ? stated : null)
            .as("the default of %s in docs/configuration.md", setting.key())
            .isEqualTo(setting.defaultValue);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Setting.class)
  void everySettingIsRead(Setting setting) {
    // Whichever setting the parser is asked for, it rejects the replacement character.
    assertThatThrownBy(() -> read(Map.of(setting.key(), "\uFFFD")), "Read %s in Settings", setting)
        .hasMessageStartingWith("Baton cannot start. " + setting.key())
        .hasMessageContaining("could not decode");
  }

  @ParameterizedTest
  @EnumSource(Setting.class)
  void everySettingIsParsedAsItsDeclaredType(Setting setting) {
    Throwable thrown = Assertions.catchThrowable(() -> read(Map.of(setting.key(), "some text")));
    String message = thrown == null ? "" : thrown.getMessage();

    assertThat(message.contains("one of true, false"))
        .as(message)
        .isEqualTo(setting.type == Setting.Type.FLAG);
    assertThat(message.contains("whole number"))
        .as(message)
        .isEqualTo(setting.type == Setting.Type.NUMBER || setting.type == Setting.Type.SECONDS);
  }

  @Test
  void givingTheDeclaredDefaultsChangesNothing() {
    Map<String, String> defaults = new HashMap<>();
    Arrays.stream(Setting.values())
        .filter(setting -> setting.defaultValue != null)
        .forEach(setting -> defaults.put(setting.key(), setting.defaultValue));
    MutableSettings mutable = new MutableSettings();

    assertThat(read(defaults, mutable)).isEqualTo(read(Map.of()));
    assertThat(mutable)
        .usingRecursiveComparison()
        .ignoringFieldsMatchingRegexes(".*parse")
        .isEqualTo(new MutableSettings());
  }

  @Test
  void aValueSetAtRunTimeSurvivesARestartUnlessTheConfigurationGivesOne() {
    MutableSettings mutable = new MutableSettings();
    mutable.routeTakeover.set(false);
    mutable.enableStatistics.set(false);
    mutable.persistence.maxIdleSwap = 60;

    read(Map.of("enableStatistics", "true"), mutable);

    assertThat(mutable.routeTakeover.get()).isFalse();
    assertThat(mutable.persistence.maxIdleSwap).isEqualTo(60);
    assertThat(mutable.enableStatistics.get()).isTrue();
  }

  @Test
  void applicationsThatDifferInAnyNodeSettingAreDetected() {
    Map<String, String> base =
        Map.of("discovery", "static", "bindAddress", "127.0.0.1", "peers", "a:1");
    Map<String, String> otherValues =
        Map.ofEntries(
            Map.entry("discovery", "dns"),
            Map.entry("peers", "b:1"),
            Map.entry("bindAddress", "127.0.0.2"),
            Map.entry("advertiseAddress", "127.0.0.2"),
            Map.entry("port", "1"),
            Map.entry("dataPort", "1"),
            Map.entry("advertisePort", "1"),
            Map.entry("advertiseDataPort", "1"),
            Map.entry("multicastAddress", "239.255.0.1"),
            Map.entry("clusterName", "other"),
            Map.entry("secret", SECRET + "x"));

    assertThat(otherValues.keySet())
        .as("the node settings that this test varies")
        .containsExactlyInAnyOrderElementsOf(
            keys(setting -> setting.scope == Setting.Scope.NODE && setting != Setting.SECRET_FILE));
    otherValues.forEach(
        (key, value) -> {
          Map<String, String> other = new HashMap<>(base);
          other.put(key, value);
          assertThat(read(base).node().differences(read(other).node()))
              .as("NodeSettings.differences")
              .contains(key);
        });
  }
}
