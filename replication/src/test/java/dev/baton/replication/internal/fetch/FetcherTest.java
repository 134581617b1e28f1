package dev.baton.replication.internal.fetch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FetcherTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer b = node.connect(2);
  private final TestPeer c = node.connect(3);
  private final Fetcher fetcher = new Fetcher(node.clock, node.peers);

  private CompletableFuture<Boolean> fetch() {
    CompletableFuture<Boolean> result = new CompletableFuture<>();
    fetcher.fetch(shop, List.of("id"), result);
    fetcher.startWaiting();
    return result;
  }

  private void answer(TestPeer from, boolean complete, Snapshot... sessions) {
    List<Frame> frames = from.link.take();
    assertThat(frames).hasExactlyElementsOfTypes(Frame.ClusterTime.class, Frame.FetchRequest.class);
    long requestId = ((Frame.FetchRequest) frames.get(1)).requestId();
    fetcher.received(from.peer, new Frame.FetchResponse(requestId, complete, List.of(sessions)));
  }

  @Test
  void aFetchMergesTheAnswersAndEndsWithTheLastOne() {
    CompletableFuture<Boolean> result = fetch();

    answer(b, true, node.session("id", new byte[1]));
    assertThat(result).isNotDone();
    answer(c, true);

    assertThat(result).isCompletedWithValue(true);
    assertThat(shop.sessions().getActiveSessions()).isOne();
  }

  @Test
  void aNodeThatHasNoViewYetCannotTellThatASessionIsMissing() {
    TestNode starting = new TestNode();
    Fetcher early = new Fetcher(starting.clock, starting.peers);
    CompletableFuture<Boolean> result = new CompletableFuture<>();

    early.fetch(starting.open("shop"), List.of("id"), result);
    early.startWaiting();

    assertThat(result).isCompletedWithValue(false);
  }

  @Test
  void oneIncompleteAnswerMakesTheResultIncomplete() {
    CompletableFuture<Boolean> result = fetch();

    answer(b, false);
    answer(c, true);

    assertThat(result).isCompletedWithValue(false);
  }

  @Test
  void aSilentPeerIsNotAskedAndMakesTheResultIncompleteUntilItIsUnreachable() {
    node.run(Timing.PEER_TIMEOUT_MILLIS, b);
    CompletableFuture<Boolean> early = fetch();
    answer(b, true);
    node.run(Timing.UNREACHABLE_AFTER_MILLIS, b);
    CompletableFuture<Boolean> late = fetch();
    answer(b, true);

    assertThat(c.link.take()).isEmpty();
    assertThat(early).isCompletedWithValue(false);
    assertThat(late).isCompletedWithValue(true);
  }

  @Test
  void aPeerThatTimesOutMeanwhileIsNoLongerWaitedFor() {
    CompletableFuture<Boolean> result = fetch();
    answer(b, true);

    node.run(Timing.PEER_TIMEOUT_MILLIS, b);
    fetcher.tick();

    assertThat(result).isCompletedWithValue(false);
  }

  @Test
  void aPeerThatStopsMeanwhileLeavesTheResultComplete() {
    CompletableFuture<Boolean> result = fetch();
    answer(b, true);

    node.peers.saidGoodbye(c.peer);
    fetcher.tick();

    assertThat(result).isCompletedWithValue(true);
  }

  @Test
  void aFetchFailsIfAResponsivePeerNeverAnswersIt() {
    CompletableFuture<Boolean> result = fetch();

    node.run(5000, b, c);
    fetcher.tick();

    assertThat(result).isCompletedExceptionally();
    assertThat(shop.sessions().counters().get(Counter.UNAVAILABLE)).isOne();
  }

  @Test
  void anUnansweredRequestIsRepeatedOnANewConnection() {
    CompletableFuture<Boolean> result = fetch();
    answer(b, true);

    TestPeer reconnected = node.connect(3);
    fetcher.peerConnected(reconnected.peer);
    answer(reconnected, true);

    assertThat(result).isCompletedWithValue(true);
  }

  @Test
  void aStopFailsRunningAndWaitingFetches() {
    List<CompletableFuture<Boolean>> results = Stream.generate(this::fetch).limit(300).toList();
    assertThat(b.link.take()).filteredOn(Frame.FetchRequest.class::isInstance).hasSize(256);

    fetcher.stop();

    assertThat(results).allMatch(CompletableFuture::isCompletedExceptionally);
  }
}
