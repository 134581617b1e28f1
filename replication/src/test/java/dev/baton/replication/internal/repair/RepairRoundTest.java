package dev.baton.replication.internal.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.RequestQueue;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Rounds between one node's scheduler and another node's responder. */
class RepairRoundTest {
  private final TestNode node = TestNode.running();
  private final ReplicatedApplication shop = node.open("shop");
  private final TestPeer source = node.connect(2);
  private final RepairScheduler scheduler =
      new RepairScheduler(node.clock, node.peers, node.applications);

  private final TestNode sourceNode = TestNode.running();
  private final ReplicatedApplication sourceShop = sourceNode.open("shop");
  private final TestPeer requester = sourceNode.connect(3);
  private final RepairResponder responder =
      new RepairResponder(
          requester.connection,
          new RequestQueue(requester.connection, sourceNode.executor),
          sourceNode.applications,
          sourceNode.clock);

  private final List<Frame.Chunk> chunks = new ArrayList<>();

  private void fillSource(int sessions, int bytesEach) {
    for (int i = 0; i < sessions; i++) {
      sourceShop.sessions().merge(sourceNode.session("id" + i, new byte[bytesEach]));
    }
  }

  private Frame answer(Frame request) {
    if (request instanceof Frame.DigestRequest digests) {
      responder.answer(digests);
    } else if (request instanceof Frame.RepairRequest repair) {
      responder.answer(repair);
    } else {
      responder.answer((Frame.NextChunk) request);
    }
    List<Frame> answers = requester.link.take();
    assertThat(answers).hasSize(1);
    return answers.get(0);
  }

  /** Passes requests and answers back and forth, and returns the frame that ends the round. */
  private Frame.RepairFinished finishRound() {
    while (true) {
      Frame request = source.link.take().get(0);
      if (request instanceof Frame.RepairFinished finished) {
        return finished;
      }
      Frame answer = answer(request);
      if (answer instanceof Frame.Chunk chunk) {
        chunks.add(chunk);
        scheduler.received(source.peer, chunk);
      } else {
        scheduler.received(source.peer, (Frame.DigestResponse) answer);
      }
    }
  }

  private Frame.RepairFinished runRound() {
    scheduler.tick();
    return finishRound();
  }

  private Stream<Snapshot> transferred() {
    return chunks.stream().flatMap(chunk -> chunk.sessions().stream());
  }

  private boolean isRepaired() {
    return shop.sync().progress(source.peer).isRepaired();
  }

  @Test
  void aStateTransferArrivesInBoundedChunks() {
    fillSource(200, 20_000);

    runRound();

    assertThat(shop.sessions().digestIndex().digests())
        .isEqualTo(sourceShop.sessions().digestIndex().digests());
    assertThat(chunks)
        .allMatch(chunk -> chunk.sessions().size() <= 14)
        .anyMatch(chunk -> !chunk.last());
    assertThat(shop.sessions().counters().get(Counter.REPAIRED_SESSIONS)).isEqualTo(200);
    assertThat(isRepaired()).isTrue();
  }

  @Test
  void onlyTheSessionsThatDifferAreTransferred() {
    fillSource(200, 1);
    runRound();
    chunks.clear();
    sourceShop.sessions().merge(sourceNode.session("new", new byte[1]));

    shop.sync().progress(source.peer).requireRepair();
    runRound();

    assertThat(transferred()).extracting(Snapshot::id).containsExactly("new");
  }

  @Test
  void afterAReconnectionRecentAccessTimesAreTransferredToo() {
    fillSource(3, 1);
    runRound();
    chunks.clear();

    scheduler.peerConnected(source.peer, 1000);
    runRound();

    assertThat(transferred()).hasSize(3).allMatch(session -> session.state().isEmpty());
  }

  @Test
  void aPeerWithoutTheApplicationEndsTheRoundAtOnce() {
    sourceNode.applications.close(sourceShop);
    requester.link.take();

    runRound();

    assertThat(isRepaired()).isTrue();
    assertThat(shop.sessions().counters().get(Counter.REPAIRS_WITHOUT_APPLICATION)).isOne();
  }

  @Test
  void onlyARoundThatBeganAfterAHandoverRequestReturnsItsToken() {
    scheduler.tick();
    Frame.DigestResponse response = (Frame.DigestResponse) answer(source.link.take().get(0));
    shop.sync().progress(source.peer).handoverRequested(9);

    scheduler.received(source.peer, response);

    List<Frame> sent = source.link.take();
    assertThat(sent.get(0)).isEqualTo(new Frame.RepairFinished(shop.id(), 0));
    scheduler.received(source.peer, (Frame.DigestResponse) answer(sent.get(1)));
    assertThat(finishRound().token()).isEqualTo(9);
  }

  @Test
  void anIncompleteRoundDoesNotCountAndIsRetriedLater() {
    fillSource(1, 1);
    scheduler.tick();
    scheduler.received(source.peer, (Frame.DigestResponse) answer(source.link.take().get(0)));
    long roundId = source.link.takeOnly(Frame.RepairRequest.class).roundId();

    scheduler.received(source.peer, new Frame.Chunk(roundId, true, false, List.of()));
    node.run(4999, source);
    scheduler.tick();
    assertThat(source.link.take()).isEmpty();
    assertThat(isRepaired()).isFalse();

    node.run(1, source);
    runRound();
    assertThat(shop.sessions().getActiveSessions()).isOne();
  }

  @Test
  void oneRoundRunsAtATimeAndTheNextPeerTakesOverFromASilentOne() {
    TestPeer other = node.connect(4);
    scheduler.tick();
    scheduler.tick();
    Frame.DigestResponse late = (Frame.DigestResponse) answer(source.link.take().get(0));
    assertThat(other.link.take()).isEmpty();

    node.run(Timing.PEER_TIMEOUT_MILLIS, other);
    scheduler.tick();
    scheduler.received(source.peer, late);

    assertThat(other.link.take()).hasExactlyElementsOfTypes(Frame.DigestRequest.class);
    assertThat(isRepaired()).isFalse();
  }

  @Test
  void aRoundIsRepeatedPeriodicallyAndWhenTheViewChanges() {
    runRound();
    node.run(30_000, source);
    scheduler.tick();
    assertThat(source.link.take()).isEmpty();

    node.run(1, source);
    runRound();
    node.run(1, source);
    scheduler.viewChanged();
    runRound();

    assertThat(shop.sessions().counters().get(Counter.REPAIRS_FINISHED)).isEqualTo(3);
  }
}
