package dev.baton.membership.internal.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SeedsTest {
  private static final InetSocketAddress NAME = InetSocketAddress.createUnresolved("shop", 7800);
  private static final InetSocketAddress ONE = new InetSocketAddress("127.0.0.1", 7800);
  private static final InetSocketAddress TWO = new InetSocketAddress("::1", 7800);

  private final Map<String, List<InetSocketAddress>> records = new HashMap<>();
  private final Seeds seeds = new Seeds(List.of(NAME), this::lookUp);
  private long nanos;
  private final SeedWait wait = new SeedWait(seeds, ONE::equals, () -> nanos);

  @Test
  void aNameIsResolvedAgainInEachRound() {
    assertThat(round()).isEmpty();
    assertThat(seeds.describeOthers(ONE::equals))
        .isEqualTo("shop:7800 (the name does not resolve)");

    records.put("shop", List.of(ONE));
    assertThat(round()).containsExactly(ONE);

    records.put("shop", List.of(TWO));
    assertThat(round()).contains(TWO);
    assertThat(round()).containsExactly(TWO);
  }

  @Test
  void theLastAddressesAreKeptWhenALookupFails() {
    records.put("shop", List.of(ONE, TWO));
    round();

    records.clear();
    round();

    assertThat(round()).containsExactly(ONE, TWO);
  }

  @Test
  void aNameThatResolvesOnlyToThisNodeIsNotReportedAsAPeer() {
    records.put("shop", List.of(ONE));
    round();

    assertThat(seeds.describeOthers(ONE::equals)).isEmpty();
    assertThat(seeds.describeOthers(TWO::equals)).isEqualTo("shop:7800");
  }

  @Test
  void aNodeWaitsForANameThatDoesNotResolveUntilTheLimit() {
    round();
    nanos = SeedWait.RESOLVE_LIMIT.toNanos() - 1;
    assertThat(wait.isOver()).isFalse();

    nanos++;
    assertThat(wait.isOver()).isTrue();
  }

  @Test
  void afterALostQueryANodeWaitsForTheMergeWithThePeersThatTheNameBrings() {
    seeds.forEach(lookupThatHangs -> {}, address -> {});
    assertThat(wait.isOver()).isFalse();

    nanos += Duration.ofSeconds(5).toNanos();
    records.put("shop", List.of(ONE, TWO));
    round();
    assertThat(wait.isOver()).isFalse();

    nanos += SeedWait.MERGE_LIMIT.toNanos();
    assertThat(wait.isOver()).isTrue();
  }

  @Test
  void aNodeWaitsForTheMergeIfALookupFailedBeforeItsFirstView() {
    round();
    records.put("shop", List.of(TWO));
    round();

    assertThat(wait.isOver()).isFalse();
  }

  @Test
  void theWaitEndsOnceTheNameResolvesToThisNodeAlone() {
    round();
    assertThat(wait.isOver()).isFalse();

    records.put("shop", List.of(ONE));
    round();

    assertThat(wait.isOver()).isTrue();
  }

  private List<InetSocketAddress> round() {
    List<InetSocketAddress> asked = new ArrayList<>();
    seeds.forEach(Runnable::run, asked::add);
    return asked;
  }

  private InetAddress[] lookUp(String name) throws UnknownHostException {
    if (!records.containsKey(name)) {
      throw new UnknownHostException(name);
    }
    return records.get(name).stream()
        .map(InetSocketAddress::getAddress)
        .toArray(InetAddress[]::new);
  }
}
