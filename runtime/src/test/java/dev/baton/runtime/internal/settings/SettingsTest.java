package dev.baton.runtime.internal.settings;

import static java.net.InetSocketAddress.createUnresolved;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.membership.internal.Discovery;
import dev.baton.runtime.internal.store.StoreUri;
import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
  private static final String SECRET = "a test secret that is long enough";

  @TempDir Path home;
  private final Map<String, String> properties = new HashMap<>();
  private final Map<String, String> variables = new HashMap<>();
  private final List<InetAddress> addresses = new ArrayList<>();

  private Settings read(String... pairs) {
    Map<String, String> given = new HashMap<>();
    for (int i = 0; i < pairs.length; i += 2) {
      given.put(pairs[i], pairs[i + 1]);
    }
    return Settings.read(
        new SettingSources(given, properties, variables),
        new MutableSettings(),
        new LocalHost(home, () -> addresses));
  }

  @Test
  void theDefaultsAreALocalClusterWithASecretThatIsMadeOnce() {
    Settings settings = read();

    assertThat(settings.node().membership().discovery()).isEqualTo(Discovery.LOCAL);
    assertThat(settings.node().membership().bind().getAddress().isLoopbackAddress()).isTrue();
    assertThat(settings.policy().synchronous()).isTrue();
    assertThat(settings.detectMutations()).isTrue();
    assertThat(settings.warnings()).isEmpty();
    assertThat(read().node().secret()).isEqualTo(settings.node().secret());
    assertThat(settings.toString()).doesNotContain(settings.node().secret());
  }

  @Test
  void aGivenValueOverridesAPropertyWhichOverridesAVariable() {
    variables.putAll(
        Map.of("BATON_PORT", "1001", "BATON_DATA_PORT", "1002", "BATON_MIN_COPIES", "3"));
    properties.putAll(Map.of("baton.port", "2001", "baton.dataPort", "2002"));
    Settings settings = read("port", "3001");

    assertThat(settings.node().membership().bind().getPort()).isEqualTo(3001);
    assertThat(settings.node().dataPort()).isEqualTo(2002);
    assertThat(settings.policy().minCopies()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          discovery        | multcast       | use one of local, static, multicast, dns
          replication      | fast           | use one of sync, async
          serialization    | kryo           | use one of auto, java
          detectMutations  | ture           | use one of true, false
          minCopies        | 0              | whole number from 1
          port             | 70000          | 1 to 65535
          dataPort         | 7800           | differs from port
          bindAddress      | 127.0.0.1:7800 | give the address alone
          bindAddress      | 192.0.2.1      | set discovery to
          peers            | tcp://a:1/     | host:port
          peers            | a:7800         | set discovery to static or dns
          multicastAddress | 192.0.2.1:4000 | use a multicast group
          serialFilter     | a.**,b.**      | JDK filter pattern
          secretFile       | no-such-file   | does not exist
          """)
  void anInvalidValueIsNamedWithAdvice(String name, String value, String advice) {
    assertThatThrownBy(() -> read(name, value))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll(name + "=\"" + value + "\"", advice);
  }

  @Test
  void allProblemsAreReportedAtOnceWithTheirSources() {
    variables.put("BATON_REPLICATION", "quick");

    assertThatThrownBy(
            () -> read("discovery", "static", "bindAddress", "127.0.0.1", "secert", SECRET))
        .hasMessageContainingAll(
            "peers:", "secret: it is missing", "from BATON_REPLICATION", "Did you mean secret?")
        .hasMessageNotContaining(SECRET);
  }

  @Test
  void aShortSecretIsRejectedAndNotShown() {
    assertThatThrownBy(() -> read("secret", "hunter2"))
        .hasMessageContainingAll("secret", "only 7 characters", "32")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void anUnresolvedPlaceholderIsRejectedAsASecret() {
    assertThatThrownBy(() -> read("secret", "${the.name.of.a.property.that.nobody.set}"))
        .hasMessageContaining("placeholder");
  }

  @Test
  void aSecretFileOverridesASecretFromAWeakerSource() throws Exception {
    variables.put("BATON_SECRET", "another secret that is long enough");
    Path file = Files.writeString(home.resolve("secret"), SECRET + "\r\n", StandardCharsets.UTF_16);

    assertThat(read("secretFile", file.toString()).node().secret()).isEqualTo(SECRET);
  }

  @Test
  void misspeltNamesWarnWithASuggestion() {
    variables.put("BATON_BIND_ADRESS", "127.0.0.1");
    properties.put("baton.clustername", "shop");

    assertThat(String.join(" ", read("minCopys", "2").warnings()))
        .contains("mean BATON_BIND_ADDRESS?", "mean baton.clusterName?", "mean minCopies?");
  }

  @Test
  void theVariablesThatKubernetesMakesForAServiceNamedBatonAreIgnored() {
    variables.putAll(
        Map.of(
            "BATON_PORT",
            "tcp://192.0.2.1:80",
            "BATON_SERVICE_HOST",
            "192.0.2.1",
            "BATON_PORT_80_TCP_PORT",
            "80"));

    assertThat(read().warnings()).isEmpty();
  }

  @Test
  void valuesAreTakenAsPeopleTypeThem() {
    Settings settings =
        read(
            "discovery",
            " Static ",
            "replication",
            "ASYNC",
            "bindAddress",
            "[::1]",
            "secret",
            SECRET,
            "peers",
            " a:1 ,\n b, [::1]:3,2001:db8::4, ");

    assertThat(settings.policy().synchronous()).isFalse();
    assertThat(settings.node().membership().peers())
        .containsExactly(
            createUnresolved("a", 1),
            createUnresolved("b", 7800),
            createUnresolved("::1", 3),
            createUnresolved("2001:db8::4", 7800));
  }

  @Test
  void theSiteLocalAddressIsTheDefaultOnlyIfThereIsJustOne() throws Exception {
    addresses.add(InetAddress.getByName("10.0.0.5"));
    assertThat(
            read("discovery", "multicast", "secret", SECRET)
                .node()
                .membership()
                .bind()
                .getAddress())
        .isEqualTo(addresses.get(0));

    addresses.add(InetAddress.getByName("10.0.1.5"));
    assertThatThrownBy(() -> read("discovery", "multicast", "secret", SECRET))
        .hasMessageContainingAll("bindAddress", "10.0.0.5", "10.0.1.5");
  }

  @Test
  void spacesInAFilterDoNotWeakenIt() throws Exception {
    byte[] date = read().codec(getClass().getClassLoader(), Set.of()).encode(new Date(0));
    Settings filtered = read("serialFilter", "java.lang.*; !*");
    AttributeCodec codec = filtered.codec(getClass().getClassLoader(), Set.of());

    assertThatThrownBy(() -> codec.decode(date)).isInstanceOf(CodecException.class);
    assertThat(filtered.codec(getClass().getClassLoader(), Set.of("java.util.Date")).decode(date))
        .isEqualTo(new Date(0));
  }

  @Test
  void aStandaloneNodeHasNoStoreAndIgnoresTheContainersSettings() {
    Map<String, String> given = Map.of("secret", SECRET, "statusPath", "/baton", "name", "shop");

    Settings settings = Settings.read(SettingSources.standalone(given), new MutableSettings());

    assertThat(settings.store().kind()).isEqualTo(StoreUri.Kind.NONE);
    assertThat(settings.status().isOn()).isFalse();
    assertThat(settings.name()).isNull();
  }

  @Test
  void anImportTableWithoutColumnsHasTheUsualOnes() {
    assertThat(read("importFrom", "jndi:db", "importTable", "old").importing().table())
        .isEqualTo(new ImportSettings.Table("old", "app", "id", "data"));
  }
}
