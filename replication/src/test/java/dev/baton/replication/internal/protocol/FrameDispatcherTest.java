package dev.baton.replication.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.replication.internal.fetch.Fetcher;
import dev.baton.replication.internal.fixture.TestNode;
import dev.baton.replication.internal.peer.LostPeers;
import dev.baton.replication.internal.repair.Handovers;
import dev.baton.replication.internal.repair.RepairScheduler;
import dev.baton.replication.internal.stream.ChangeSender;
import dev.baton.replication.internal.wire.Frame;
import org.junit.jupiter.api.Test;

class FrameDispatcherTest {
  @Test
  void everyTypeOfFrameHasAHandler() {
    TestNode node = new TestNode();
    FrameDispatcher dispatcher =
        new FrameDispatcher(
            node.clock,
            node.applications,
            node.peers,
            new LostPeers(node.clock, node.peers),
            new ChangeSender(Runnable::run, node.clock, node.peers, node.counters, () -> {}),
            new Fetcher(node.clock, node.peers),
            new RepairScheduler(node.clock, node.peers, node.applications),
            new Handovers(node.clock, node.peers, node.applications));

    assertThat(Frame.class.getPermittedSubclasses())
        .isNotEmpty()
        .allSatisfy(type -> assertThat(dispatcher.handlerFor(type)).isNotNull());
  }
}
