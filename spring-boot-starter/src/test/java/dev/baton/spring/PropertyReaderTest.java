package dev.baton.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

@ExtendWith(OutputCaptureExtension.class)
class PropertyReaderTest {
  /** The variables beat the file, as in an application. */
  private static Map<String, String> read(Map<String, Object> variables, String yaml)
      throws IOException {
    ConfigurableEnvironment environment = new AbstractEnvironment() {};
    environment
        .getPropertySources()
        .addLast(new SystemEnvironmentPropertySource("systemEnvironment", variables));
    new YamlPropertySourceLoader()
        .load("application.yaml", new ByteArrayResource(yaml.getBytes(UTF_8)))
        .forEach(environment.getPropertySources()::addLast);
    ConfigurationPropertySources.attach(environment);
    return PropertyReader.read(environment).entrySet().stream()
        .collect(Collectors.toMap(entry -> entry.getKey().key(), Map.Entry::getValue));
  }

  @ParameterizedTest
  @ValueSource(strings = {"bind-address", "bindAddress", "bind_address", "BindAddress"})
  void aNameMayBeSpeltInAnyOfBootsWays(String name) throws IOException {
    assertThat(read(Map.of(), "baton." + name + ": 127.0.0.5"))
        .isEqualTo(Map.of("bindAddress", "127.0.0.5"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"BATON_BIND_ADDRESS", "BATON_BINDADDRESS"})
  void aVariableMayBeSpeltInAnyOfBootsWays(String name, CapturedOutput log) throws IOException {
    assertThat(read(Map.of(name, "127.0.0.5"), "baton.bind-address: 127.0.0.6"))
        .isEqualTo(Map.of("bindAddress", "127.0.0.5"));
    assertThat(log).doesNotContain("is ignored");
  }

  @Test
  void variablesWhoseNamesBeginAlikeStayApart() throws IOException {
    assertThat(read(Map.of("BATON_SECRET_FILE", "/s", "BATON_STAY_SIGNED_IN_COOKIE", "c"), ""))
        .isEqualTo(Map.of("secretFile", "/s", "staySignedInCookie", "c"));
  }

  @Test
  void peersMayBeAListOrText(CapturedOutput log) throws IOException {
    Map<String, String> both = Map.of("peers", "a:1,[::1]:2");

    assertThat(read(Map.of(), "baton.peers: ['a:1', '[::1]:2']")).isEqualTo(both);
    assertThat(read(Map.of(), "baton.peers: 'a:1, [::1]:2'")).isEqualTo(both);
    assertThat(read(Map.of("BATON_PEERS_0", "a:1", "BATON_PEERS_1", "[::1]:2"), "baton.peers: [c]"))
        .isEqualTo(both);
    assertThat(log).doesNotContain("is ignored");
  }

  @ParameterizedTest
  @CsvSource({"90, 90", "-1, -1", "10m, 600", "PT2H, 7200"})
  void aTimeMayHaveAUnit(String typed, String seconds) throws IOException {
    assertThat(read(Map.of(), "baton.max-idle-swap: " + typed))
        .isEqualTo(Map.of("maxIdleSwap", seconds));
  }

  @ParameterizedTest
  @CsvSource({"250, 250", "250ms, 250ms", "2s, 2s", "PT0.5S, 500ms", "1m, 60000ms", "soon, soon"})
  void aShortTimeReachesTheManagerInANotationThatItKnowsOrAsItWasTyped(String typed, String passed)
      throws IOException {
    assertThat(read(Map.of(), "baton.session-lock-wait: " + typed))
        .isEqualTo(Map.of("sessionLockWait", passed));
  }

  @Test
  void anEmptyValueUnsetsAProperty() throws IOException {
    assertThat(read(Map.of("BATON_STORE", " "), "baton.store: none")).isEmpty();
  }

  @Test
  void allProblemsAreReportedAtOnceAndAMisspeltSecretIsNotShown() {
    String yaml =
        """
        baton:
          secrett: hunter2
          bind.address: 127.0.0.5
          max-idle-swap: 1500ms
          session-activity-check: maybe
        """;

    assertThatThrownBy(() -> read(Map.of(), yaml))
        .hasMessageContainingAll(
            "\"baton.secrett\" is not a Baton property",
            "2:12",
            "Did you mean baton.secret?",
            "Did you mean baton.bind-address?",
            "baton.max-idle-swap=\"1500ms\": use whole seconds",
            "baton.session-activity-check=\"maybe\": use one of true, false")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aValueThatCannotBeResolvedIsNotShown() {
    assertThatThrownBy(() -> read(Map.of(), "baton.secret: hunter2${baton.secret}"))
        .hasMessageContaining("baton.secret cannot be read")
        .hasMessageNotContaining("hunter2")
        .hasNoCause();
  }

  @Test
  void aMisspeltVariableGetsAWarning(CapturedOutput log) throws IOException {
    assertThat(read(Map.of("BATON_SECRT", "hunter2"), "")).isEmpty();

    assertThat(log).contains("BATON_SECRT", "Did you mean baton.secret?").doesNotContain("hunter2");
  }

  @Test
  void theVariablesOfAKubernetesServiceNamedBatonAreNotProperties(CapturedOutput log)
      throws IOException {
    Map<String, Object> links =
        Map.of(
            "BATON_PORT", "tcp://127.0.0.9:80",
            "BATON_PORT_80_TCP_PROTO", "tcp",
            "BATON_SERVICE_HOST", "127.0.0.9");

    assertThat(read(links, "baton.port: 7801")).isEqualTo(Map.of("port", "7801"));
    assertThat(read(links, "")).isEmpty();
    assertThat(log).doesNotContain("is ignored");
  }

  @Test
  void aSecretFileOverridesASecretFromAWeakerSource() throws IOException {
    assertThat(read(Map.of("BATON_SECRET_FILE", "/s"), "baton.secret: for-development"))
        .isEqualTo(Map.of("secretFile", "/s"));
    assertThat(read(Map.of(), "baton: {secret: one, secret-file: /s}"))
        .as("both, for the manager to refuse")
        .containsOnlyKeys("secret", "secretFile");
  }
}
