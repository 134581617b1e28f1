package dev.baton.replication.internal.protocol;

import dev.baton.replication.internal.fetch.Fetcher;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.peer.LostPeers;
import dev.baton.replication.internal.peer.PeerRegistry;
import dev.baton.replication.internal.repair.Handovers;
import dev.baton.replication.internal.repair.RepairScheduler;
import dev.baton.replication.internal.stream.ChangeSender;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.wire.Frame;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;

/** Routes each frame that follows the {@link Frame.Hello} to the part that handles it. */
final class FrameDispatcher {
  private final Map<Class<?>, BiConsumer<ConnectionHandler, Frame>> handlers = new HashMap<>();

  /** Every type of {@link Frame} has one entry here. */
  FrameDispatcher(
      ProtocolClock clock,
      ApplicationRegistry applications,
      PeerRegistry peers,
      LostPeers lostPeers,
      ChangeSender sender,
      Fetcher fetcher,
      RepairScheduler repairs,
      Handovers handovers) {
    on(Frame.Hello.class, (from, f) -> from.connection.reject("it sent a second Hello frame"));
    on(Frame.Neighbors.class, (from, f) -> peers.neighborsChanged(from.peer(), f.members()));
    on(Frame.LostPeerList.class, (from, f) -> lostPeers.received(f));
    on(Frame.Goodbye.class, (from, f) -> peers.saidGoodbye(from.peer()));

    on(Frame.Ping.class, (from, f) -> from.leases.grant(from.peer(), f));
    on(Frame.Pong.class, (from, f) -> from.leases.accept(from.peer(), f));
    on(Frame.Change.class, (from, f) -> from.changes.received(f));
    on(Frame.PatchedChange.class, (from, f) -> from.changes.received(f));
    on(Frame.Resending.class, (from, f) -> from.changes.resendStarted());
    on(Frame.PatchRejected.class, (from, f) -> sender.patchRejected(from.peer()));
    on(Frame.Ack.class, (from, f) -> from.peer().sendQueue().acknowledge(f.sequence()));

    on(Frame.Fenced.class, (from, f) -> sender.fenced(f.sequence()));
    on(Frame.OwnershipWanted.class, (from, f) -> applications.ownershipWanted(f));

    on(Frame.ClusterTime.class, (from, f) -> clock.clusterClock().observe(f.micros()));
    onRequest(Frame.FetchRequest.class, (from, f) -> from.fetchResponder.answer(f));
    on(Frame.FetchResponse.class, (from, f) -> fetcher.received(from.peer(), f));

    onRequest(Frame.DigestRequest.class, (from, f) -> from.repairResponder.answer(f));
    onRequest(Frame.RepairRequest.class, (from, f) -> from.repairResponder.answer(f));
    onRequest(Frame.NextChunk.class, (from, f) -> from.repairResponder.answer(f));
    on(Frame.DigestResponse.class, (from, f) -> repairs.received(from.peer(), f));
    on(Frame.Chunk.class, (from, f) -> repairs.received(from.peer(), f));
    on(
        Frame.Applications.class,
        (from, f) -> {
          handovers.applicationsChanged(from.peer(), f.ids());
          // This node is out of sync until the round ends, so it does not wait for the tick.
          repairs.startDue();
        });
    on(
        Frame.Handover.class,
        (from, f) -> {
          handovers.received(from.peer(), f);
          repairs.startDue();
        });
    on(Frame.RepairFinished.class, (from, f) -> handovers.received(from.peer(), f));
  }

  private <F extends Frame> void on(Class<F> type, BiConsumer<ConnectionHandler, F> handler) {
    handlers.put(type, (from, frame) -> handler.accept(from, type.cast(frame)));
  }

  /** A request waits until the connection has room for its answer. */
  private <F extends Frame> void onRequest(Class<F> type, BiConsumer<ConnectionHandler, F> answer) {
    on(type, (from, frame) -> from.requests.add(() -> answer.accept(from, frame)));
  }

  BiConsumer<ConnectionHandler, Frame> handlerFor(Class<?> type) {
    return Objects.requireNonNull(
        handlers.get(type), () -> type + " has no entry in FrameDispatcher");
  }
}
