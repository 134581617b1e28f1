package dev.baton.runtime.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.replica.SessionLock;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReplicationSettingsTest {
  private static final String SECRET = "0123456789".repeat(4);

  private final Map<String, String> properties = new HashMap<>();
  private final Map<String, String> variables = new HashMap<>(Map.of("BATON_SECRET", SECRET));

  private Settings read(Map<String, String> given) {
    return Settings.read(new SettingSources(given, properties, variables), new MutableSettings());
  }

  @Test
  void ownershipIsAutomaticAndWaitsHalfASecondByDefault() {
    assertThat(read(Map.of()).policy())
        .isEqualTo(new ReplicationPolicy(true, 1, SessionLock.AUTO, Duration.ofMillis(500)))
        .isEqualTo(new ReplicationPolicy(true, 1));
  }

  @Test
  void ownershipIsSetByPropertiesAndVariablesToo() {
    variables.put("BATON_SESSION_LOCK", "Always");
    properties.put("baton.sessionLockWait", "2s");

    assertThat(read(Map.of()).policy())
        .isEqualTo(new ReplicationPolicy(true, 1, SessionLock.ALWAYS, Duration.ofSeconds(2)));
  }

  @Test
  void aStandaloneNodeReadsTheOwnershipSettings() {
    SettingSources sources =
        SettingSources.standalone(
            Map.of("secret", SECRET, "sessionLock", "always", "sessionLockWait", "50"));

    assertThat(Settings.read(sources, new MutableSettings()).policy())
        .isEqualTo(new ReplicationPolicy(true, 1, SessionLock.ALWAYS, Duration.ofMillis(50)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "off"})
  void asyncReplicationHasNoOwnership(String lock) {
    Settings settings = read(Map.of("replication", "async", "sessionLock", lock));

    assertThat(settings.policy().sessionLock()).isEqualTo(SessionLock.OFF);
    assertThat(settings.policy()).isEqualTo(new ReplicationPolicy(false, 1));
    assertThat(settings.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "always"})
  void askingForOwnershipWithAsyncReplicationIsAnError(String lock) {
    variables.put("BATON_SESSION_LOCK", lock);

    assertThatThrownBy(() -> read(Map.of("replication", "async")))
        .hasMessageContainingAll(
            "sessionLock=\"" + lock + "\" (from BATON_SESSION_LOCK)",
            "replication is async",
            "set replication to sync");
  }

  @ParameterizedTest
  @CsvSource({"sync, true", "sync, on", "async, never"})
  void anUnknownKindOfLockIsRejectedWithTheChoices(String replication, String lock) {
    assertThatThrownBy(() -> read(Map.of("replication", replication, "sessionLock", lock)))
        .hasMessage("Baton cannot start. sessionLock=\"%s\": use one of auto, always, off.", lock);
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "250, 250", "250ms, 250", "250 MS, 250", "2s, 2000", "5 S, 5000"})
  void theWaitIsInMillisecondsUnlessItHasAUnit(String text, long millis) {
    assertThat(read(Map.of("sessionLockWait", text)).policy().sessionLockWait())
        .isEqualTo(Duration.ofMillis(millis));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0",
        "0s",
        "-1",
        "5001",
        "6s",
        "1m",
        "0.5s",
        "1,000",
        "ms",
        "99999999999999999999"
      })
  void aWaitThatIsNotATimeOfUpToFiveSecondsIsRejected(String text) {
    assertThatThrownBy(() -> read(Map.of("sessionLockWait", text)))
        .hasMessageContainingAll("sessionLockWait=\"" + text + "\"", "from 1ms to 5s");
  }

  @ParameterizedTest
  @CsvSource({"sessionLock, off", "replication, async"})
  void aWaitWithoutOwnershipCausesAWarning(String name, String value) {
    assertThat(read(Map.of(name, value, "sessionLockWait", "1s")).warnings())
        .singleElement()
        .asString()
        .contains("sessionLockWait has no effect", name + " is " + value);
  }
}
