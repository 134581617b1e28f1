package dev.baton.runtime.internal.settings;

import static java.net.InetSocketAddress.createUnresolved;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.CodecException;
import java.nio.file.Path;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A value gives the same result as its clean form, or a message that names the cause. */
class ValueNormalizationTest {
  private static final String SECRET = "0123456789abcdef0123456789abcdef";
  private static final Map<String, String> CLEAN =
      Map.of(
          "BATON_DISCOVERY", "static",
          "BATON_PEERS", "a:1,[::1]:2",
          "BATON_BIND_ADDRESS", "::1",
          "BATON_PORT", "7801",
          "BATON_CLUSTER_NAME", "my shop",
          "BATON_SECRET", SECRET,
          "BATON_REPLICATION", "async",
          "BATON_SERIALIZATION", "java",
          "BATON_DETECT_MUTATIONS", "false");

  private static Settings read(Map<String, String> changes) {
    Map<String, String> variables = new HashMap<>(CLEAN);
    variables.putAll(changes);
    return Settings.read(
        new SettingSources(Map.of(), Map.of(), variables),
        new MutableSettings(),
        new LocalHost(Path.of("unused"), List::of));
  }

  private static Settings read(String name, String value) {
    return read(Map.of("BATON_" + name, value));
  }

  private static Settings clean() {
    return read(Map.of());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        " %s\t",
        "%s\r\n",
        "\u00A0%s\u202F",
        "\uFEFF%s\u200B",
        "\"%s\"",
        "'%s'\r",
        " \" %s \" ",
        "\u201C%s\u201D"
      })
  void blanksAndQuotesAroundAnyValueAreDropped(String form) {
    Map<String, String> typed = new HashMap<>(CLEAN);
    typed.replaceAll((name, value) -> form.formatted(value));
    typed.put("BATON_MIN_COPIES", form.formatted(""));

    assertThat(read(typed)).isEqualTo(clean());
  }

  @ParameterizedTest
  @ValueSource(strings = {"STATIC", "Static", "STAT\u0130C", "stat\u0131c"})
  void letterCaseIsIgnoredInATurkishLocaleToo(String discovery) {
    Settings clean = clean();
    Locale before = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag("tr"));
    try {
      assertThat(
              read(
                  Map.of(
                      "BATON_DISCOVERY", discovery,
                      "BATON_REPLICATION", "aSYNC",
                      "BATON_SERIALIZATION", "JAVA",
                      "BATON_DETECT_MUTATIONS", "False")))
          .isEqualTo(clean);
    } finally {
      Locale.setDefault(before);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a:1, [::1]:2,",
        "\n  a:1\r\n  [::1]:2\n",
        ",a:1;;[::1]:2 ,\n",
        "a:1,\u00A0[::1]:2",
        "\"a:1\", \"[::1]:2\"",
        "A:1 [::1%lo]:2"
      })
  void everyWayToListThePeersGivesTheSameList(String peers) {
    assertThat(read("PEERS", peers)).isEqualTo(clean());
  }

  @ParameterizedTest
  @ValueSource(strings = {"[::1]", "0:0:0:0:0:0:0:1", "::1%lo", "[::1%1]"})
  void everyWayToWriteAnIpv6AddressGivesTheSameOne(String address) {
    Settings settings = read("BIND_ADDRESS", address);

    assertThat(settings).isEqualTo(clean());
    assertThat(settings.node().membership().bind().getHostString()).doesNotContain("%");
  }

  @Test
  void anIpv6PeerNeedsNoBracketsWhereNothingLooksLikeAPort() {
    assertThat(read("PEERS", "fd00::7800 FD00::a:1 fd00::2%eth7").node().membership().peers())
        .containsExactly(
            createUnresolved("fd00::7800", 7801),
            createUnresolved("fd00::a:1", 7801),
            createUnresolved("fd00::2", 7801));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          PEERS             | ::1:7800            | write [::1]:7800 if 7800 is the port, and [::1:7800]
          PEERS             | fd00::5:17800       | write [fd00::5]:17800 if
          PEERS             | [fd00::1::2]:7800   | is not an IPv6 address
          PEERS             | [::1:7800           | as [address]:port
          PEERS             | [fe80::1%eth0]:7800 | is link-local
          PEERS             | 192.0.2.1 7800      | "7800" is not an IPv4 address
          PEERS             | 192.0.2.1: 7800     | as host:port
          PEERS             | 192.0.2             | is not an IPv4 address
          PEERS             | 192.0.2.256         | is not an IPv4 address
          PEERS             | tcp://a:7800        | as host:port
          BIND_ADDRESS      | [::1]:7800          | give the address alone
          BIND_ADDRESS      | fe80::1%eth0        | is link-local
          BIND_ADDRESS      | 7800                | is not an IPv4 address
          MULTICAST_ADDRESS | [ff12::1%none7]     | names no IPv6 interface
          """)
  void anAmbiguousAddressIsRejectedWithItsCause(String name, String value, String cause) {
    assertThatThrownBy(() -> read(name, value)).hasMessageContainingAll("BATON_" + name, cause);
  }

  @Test
  void aPeerOfTheOtherIpVersionGetsAWarning() {
    assertThat(clean().warnings()).isEmpty();
    assertThat(read("BIND_ADDRESS", "127.0.0.1").warnings())
        .singleElement()
        .asString()
        .contains("[::1]:2", "127.0.0.1", "other IP version");
  }

  @Test
  void aSecretThatWouldDifferFromItsCopiesIsRejectedAndNotShown() {
    Map.of("\n", "one line", "\t", "control", "\u00A0", "invisible", "\uFFFD", "not decode")
        .forEach(
            (inside, cause) ->
                assertThatThrownBy(() -> read("SECRET", SECRET + inside + SECRET))
                    .hasMessageContaining(cause)
                    .hasMessageNotContaining(SECRET));
  }

  @Test
  void aNonBreakingSpaceDoesNotWeakenAFilter() throws Exception {
    ClassLoader loader = getClass().getClassLoader();
    byte[] date = clean().codec(loader, Set.of()).encode(new Date(0));
    Settings filtered = read("SERIAL_FILTER", "java.lang.*;\u00A0!*");

    assertThatThrownBy(() -> filtered.codec(loader, Set.of()).decode(date))
        .isInstanceOf(CodecException.class);
  }
}
