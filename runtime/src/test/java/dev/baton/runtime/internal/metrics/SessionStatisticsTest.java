package dev.baton.runtime.internal.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.runtime.internal.metrics.SessionStatistics.AttributeSize;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SessionStatisticsTest {
  private static final Set<String> IDS = Set.of("wren-kite", "owl-0123456789abcdef-lark");

  private static String shown(String name) {
    return AttributeNames.toShow(name, IDS::contains);
  }

  @ParameterizedTest
  @CsvSource({
    "cart-5F3A9C0D1E2B47A6B8C9D0E1F2A3B4C5.node1, cart-*.node1",
    "shoppingCart5f3a9c0d1e2b47a6b8c9d0e1f2a3b4c5, shoppingCart*",
    "flow:123e4567-e89b-12d3-a456-426614174000:view, flow:*:view",
    "token.node01x7k2m9qzpw4rj8, token.*",
    "cartwren-kites, cart*s",
    "a.owl-0123456789abcdef-lark.b, a.*.b"
  })
  void idsAndTokensAreHidden(String name, String expected) {
    assertThat(shown(name)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SPRING_SECURITY_CONTEXT",
        "client.web.HttpSessionOAuth2AuthorizedClientRepository.AUTHORIZED_CLIENTS",
        "wicket:persistentPageManagerData - shop",
        "<b>\"Café\"</b>"
      })
  void ordinaryNamesStayWhole(String name) {
    assertThat(shown(name)).isEqualTo(name);
  }

  @Test
  void aLongNameIsCutButNotThroughAnId() {
    String start = "x.".repeat(58);

    assertThat(shown(start + "wren-kite" + "y".repeat(5000))).isEqualTo(start + "*...");
  }

  @Test
  void invisibleCharactersAreEscaped() {
    assertThat(shown("a\nb" + (char) 0x202e)).matches("a.u000ab.u202e");
  }

  @Test
  void namesThatDifferOnlyInAnIdCountAsOne() {
    List<AttributeSize> attributes =
        IntStream.rangeClosed(1, 100)
            .mapToObj(i -> new AttributeSize("app", "cart-%032X".formatted(i), 1, i, i))
            .toList();

    assertThat(SessionStatistics.largest(attributes, IDS::contains))
        .containsExactly(new AttributeSize("app", "cart-*", 100, 100, 5050));
  }

  @Test
  void theTwentyLargestOfAllApplicationsAreKept() {
    List<AttributeSize> attributes =
        IntStream.rangeClosed(1, 50)
            .mapToObj(i -> new AttributeSize("app" + i % 2, "name" + i / 2, 1, i, i))
            .toList();

    assertThat(SessionStatistics.largest(attributes, IDS::contains))
        .extracting(AttributeSize::largestBytes)
        .hasSize(20)
        .startsWith(50L, 49L)
        .endsWith(31L);
  }
}
