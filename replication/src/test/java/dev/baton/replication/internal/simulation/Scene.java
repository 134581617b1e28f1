package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A simulated cluster that a test drives step by step. The checker watches every request. */
final class Scene {
  static final long HALF_HOUR = 1_800_000;
  static final Field X = Request.FIELDS.get(0);
  static final Field Y = Request.FIELDS.get(1);
  static final Field BALLAST = Field.attribute("ballast");

  /** Long enough for views to merge, links to be noticed, and repair to finish. */
  static final long SETTLE_MILLIS = 10_000;

  final World world = new World(1);

  /** Starts a node and its application, and returns before it has reached any peer. */
  App join(int host, long skewMillis) {
    App app = world.open(world.start(host, skewMillis, true));
    await(app::isOpen);
    return app;
  }

  App start(int host) {
    App app = join(host, 0);
    world.run(SETTLE_MILLIS);
    return app;
  }

  void await(BooleanSupplier condition) {
    assertThat(world.runUntil(condition, 60_000)).as("the condition within a minute").isTrue();
  }

  void cut(App one, App... rest) {
    world.cut(List.of(one.node.host), Stream.of(rest).map(app -> app.node.host).toList());
  }

  void heal() {
    world.heal();
    world.run(SETTLE_MILLIS);
  }

  History create(App app, long timeoutMillis) {
    return finish(Request.create(app, timeoutMillis, request -> request.put(X))).history;
  }

  Request read(App app, History session) {
    return request(app, session, request -> {});
  }

  Request write(App app, History session, Field field) {
    return request(app, session, request -> request.put(field));
  }

  Request request(App app, History session, Consumer<Request> action) {
    return finish(Request.use(app, session, 0, action));
  }

  private Request finish(Request request) {
    await(() -> request.outcome != Request.Outcome.PENDING);
    return request;
  }

  void keepBusy(App app, History session, long millis) {
    for (long end = world.now() + millis; world.now() < end; world.run(1000)) {
      assertThat(read(app, session).outcome).isEqualTo(Request.Outcome.CONFIRMED);
    }
  }

  /** Makes sessions that the checker does not follow, named from {@code bulk0} on. */
  void fill(App app, int sessions, int bytesEach, long timeoutMillis) {
    for (int i = 0; i < sessions; i++) {
      SessionHandle session = app.sessions().create("bulk" + i, timeoutMillis);
      session.session().fields().put(BALLAST, new byte[bytesEach]);
      CompletableFuture<Void> confirmed = session.commit(CommitScope.SET);
      session.close();
      if (i % 100 == 99 || i == sessions - 1) {
        await(confirmed::isDone);
      }
    }
  }

  /** Counts, from now on, the bytes of the frames that match. */
  AtomicLong countBytes(Predicate<Frame> which) {
    AtomicLong bytes = new AtomicLong();
    Wires.Tap next = world.wires.tap;
    world.wires.tap =
        (from, to, frame) -> {
          bytes.addAndGet(which.test(Wires.decode(frame)) ? frame.length : 0);
          return next.carry(from, to, frame);
        };
    return bytes;
  }

  List<PeerStatus> peers(App app) {
    CompletableFuture<List<PeerStatus>> peers = app.node.cluster.peers();
    await(peers::isDone);
    return peers.join();
  }

  static void assertSameSessions(App one, App other) {
    assertThat(other.sessions().digestIndex().digests())
        .isEqualTo(one.sessions().digestIndex().digests());
  }
}
