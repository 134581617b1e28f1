package dev.baton.replication.internal.peer;

import static dev.baton.replication.internal.fixture.TestNode.member;
import static dev.baton.replication.internal.link.Timing.PEER_TIMEOUT_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.fixture.TestPeer;
import dev.baton.replication.internal.link.Network;
import dev.baton.replication.internal.wire.Frame;
import java.net.InetSocketAddress;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PeerRegistryTest {
  private final TestNode node = TestNode.running();
  private final PeerRegistry peers = node.peers;

  private List<Member> membersAfterTick() {
    peers.tick();
    return peers.all().stream().map(Peer::member).toList();
  }

  @Test
  void onlyTheNodesOfTheFirstViewAreWaitedForBeforeTheyConnect() {
    PeerRegistry starting = new TestNode().peers;

    starting.viewChanged(List.of(member(1), member(2)));
    starting.viewChanged(List.of(member(1), member(2), member(3)));

    assertThat(starting.all())
        .extracting(Peer::state)
        .containsExactly(PeerState.HEALTHY, PeerState.JOINING);
  }

  @Test
  void aSilentPeerStaysUntilItLeavesTheView() {
    peers.viewChanged(List.of(member(1), member(2)));
    node.connect(2);
    node.run(PEER_TIMEOUT_MILLIS);
    assertThat(membersAfterTick()).containsExactly(member(2));

    peers.viewChanged(List.of(member(1)));

    assertThat(membersAfterTick()).isEmpty();
  }

  @Test
  void aNodeThatOnlyANeighborCanReachIsAPeerWhileThatNeighborAnswers() {
    TestPeer neighbor = node.connect(2);
    peers.neighborsChanged(neighbor.peer, List.of(member(1), member(3)));
    node.run(PEER_TIMEOUT_MILLIS, neighbor);
    assertThat(membersAfterTick()).containsExactly(member(2), member(3));

    node.run(PEER_TIMEOUT_MILLIS);

    assertThat(membersAfterTick()).isEmpty();
  }

  @Test
  void aSilentPeerStaysUntilItsLeaseEnds() {
    TestPeer remote = node.connect(2);
    node.run(PEER_TIMEOUT_MILLIS);
    remote.peer.sendQueue().grantLease(node.clock.millis(), 100);
    assertThat(membersAfterTick()).hasSize(1);

    node.run(100);

    assertThat(membersAfterTick()).isEmpty();
  }

  @Test
  void aStaleViewDoesNotBringBackAPeerThatSaidGoodbye() {
    peers.viewChanged(List.of(member(1), member(2)));
    peers.saidGoodbye(node.connect(2).peer);
    peers.tick();

    peers.viewChanged(List.of(member(1), member(2)));

    assertThat(membersAfterTick()).isEmpty();
  }

  @Test
  void aNewNodeAtTheSameAddressReplacesASilentOne() {
    Member restarted = new Member(3, member(2).dataAddress());
    peers.viewChanged(List.of(member(1), member(2), restarted));
    node.run(PEER_TIMEOUT_MILLIS);

    node.connect(restarted);

    assertThat(membersAfterTick()).containsExactly(restarted);
  }

  @Test
  void theOtherPeersAreToldOfADisconnection() {
    TestPeer other = node.connect(2);

    node.connect(3).connection.close();

    assertThat(other.link.take()).containsExactly(new Frame.Neighbors(List.of(member(2))));
  }

  @Test
  void anAddressIsDialedOnceAtATimeAndAgainAfterAPause() {
    List<InetSocketAddress> dialed = new ArrayList<>();
    List<Runnable> attempts = new ArrayList<>();
    Network network =
        new Network() {
          @Override
          public void dial(InetSocketAddress address, Runnable finished) {
            dialed.add(address);
            attempts.add(finished);
          }

          @Override
          public void execute(Runnable task) {
            task.run();
          }
        };
    Dialer dialer = new Dialer(network, node.environment, peers);
    peers.viewChanged(List.of(member(1), member(2), member(3)));
    node.connect(2);
    List<InetSocketAddress> lost = List.of(member(4).dataAddress());

    dialer.tick(lost);
    dialer.tick(lost);
    attempts.forEach(Runnable::run);
    dialer.tick(lost);
    assertThat(dialed).extracting(InetSocketAddress::getPort).containsExactly(7003, 7004);
    node.run(300);
    dialer.tick(lost);

    assertThat(dialed).extracting(InetSocketAddress::getPort).containsExactly(7003, 7004, 7003);
  }

  @Test
  void aTickDoesNotReadTheListsOfNeighborsThatHaveNotChanged() {
    AtomicInteger reads = new AtomicInteger();
    List<Member> everyone =
        new AbstractList<>() {
          @Override
          public Member get(int index) {
            reads.incrementAndGet();
            return member(index + 1);
          }

          @Override
          public int size() {
            return 16;
          }
        };
    for (int id = 2; id <= everyone.size(); id++) {
      peers.neighborsChanged(node.connect(id).peer, everyone);
    }
    peers.tick();
    reads.set(0);

    peers.tick();

    assertThat(reads).hasValue(0);
  }
}
