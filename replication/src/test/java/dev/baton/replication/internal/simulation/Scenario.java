package dev.baton.replication.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.replication.internal.simulation.client.Plan;
import dev.baton.replication.internal.simulation.client.Request;
import dev.baton.replication.internal.simulation.client.SessionHistory;
import dev.baton.replication.internal.simulation.client.Write;
import dev.baton.replication.internal.simulation.cluster.SimulatedApplication;
import dev.baton.replication.internal.simulation.cluster.SimulatedCluster;
import dev.baton.replication.internal.simulation.cluster.SimulatedNetwork;
import dev.baton.replication.internal.wire.Frame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A simulated cluster that a test drives step by step. The checker watches every request. */
final class Scenario {
  static final long HALF_HOUR = 1_800_000;
  static final Field X = Request.FIELDS.get(0);
  static final Field Y = Request.FIELDS.get(1);
  static final Field PADDING = Field.attribute("padding");

  /** Long enough for views to merge, links to be noticed, and repair to finish. */
  static final long SETTLE_MILLIS = 10_000;

  final SimulatedCluster cluster = new SimulatedCluster(1);

  /** Starts a node and its application, and returns before it has reached any peer. */
  SimulatedApplication join(int host, long skewMillis) {
    SimulatedApplication app = cluster.open(cluster.start(host, skewMillis, true));
    await(app::isOpen);
    return app;
  }

  SimulatedApplication start(int host) {
    SimulatedApplication app = join(host, 0);
    cluster.run(SETTLE_MILLIS);
    return app;
  }

  void await(BooleanSupplier condition) {
    assertThat(cluster.runUntil(condition, 60_000)).as("the condition within a minute").isTrue();
  }

  void cut(SimulatedApplication one, SimulatedApplication... rest) {
    cluster.cut(List.of(one.node.host), Stream.of(rest).map(app -> app.node.host).toList());
  }

  void heal() {
    cluster.heal();
    cluster.run(SETTLE_MILLIS);
  }

  SessionHistory create(SimulatedApplication app, long timeoutMillis) {
    return finish(Request.create(app, timeoutMillis, request -> request.put(X))).history;
  }

  Request read(SimulatedApplication app, SessionHistory session) {
    return request(app, session, request -> {});
  }

  Request write(SimulatedApplication app, SessionHistory session, Field field) {
    return request(app, session, request -> request.put(field));
  }

  Request request(SimulatedApplication app, SessionHistory session, Consumer<Request> action) {
    return finish(Request.use(app, session, 0, action));
  }

  /** Runs a request that takes ownership first, and changes the field. */
  Request post(SimulatedApplication app, SessionHistory session, Field field) {
    return finish(Request.use(app, session, Plan.owning(0), request -> request.put(field)));
  }

  /** Starts a request that will change the field, and returns once it has read the session. */
  Request begin(SimulatedApplication app, SessionHistory session, Plan plan, Field field) {
    Request request = Request.use(app, session, plan, running -> running.put(field));
    await(() -> request.readAt != Write.NEVER);
    return request;
  }

  /** Returns the write that a node now serves for the field. */
  Write current(SimulatedApplication app, SessionHistory session, Field field) {
    return session.sources(field, read(app, session).read.get(field)).get(0);
  }

  Request finish(Request request) {
    await(() -> request.outcome != Request.Outcome.PENDING);
    return request;
  }

  void keepBusy(SimulatedApplication app, SessionHistory session, long millis) {
    for (long end = cluster.now() + millis; cluster.now() < end; cluster.run(1000)) {
      assertThat(read(app, session).outcome).isEqualTo(Request.Outcome.CONFIRMED);
    }
  }

  /** Makes sessions that the checker does not follow, named from {@code bulk0} on. */
  void fill(SimulatedApplication app, int sessions, int bytesEach, long timeoutMillis) {
    for (int i = 0; i < sessions; i++) {
      SessionHandle handle = app.sessions().create("bulk" + i, timeoutMillis);
      handle.session().fields().put(PADDING, new byte[bytesEach]);
      CompletableFuture<Void> confirmed = handle.commit(CommitScope.SET);
      handle.close();
      if (i % 100 == 99 || i == sessions - 1) {
        await(confirmed::isDone);
      }
    }
  }

  /** Counts, from now on, the bytes of the frames that match. */
  AtomicLong countBytes(Predicate<Frame> which) {
    AtomicLong bytes = new AtomicLong();
    SimulatedNetwork.Interceptor next = cluster.network.interceptor;
    cluster.network.interceptor =
        (from, to, frame) -> {
          bytes.addAndGet(which.test(SimulatedNetwork.decode(frame)) ? frame.length : 0);
          return next.intercept(from, to, frame);
        };
    return bytes;
  }

  List<PeerStatus> peers(SimulatedApplication app) {
    CompletableFuture<List<PeerStatus>> peers = app.node.engine.peers();
    await(peers::isDone);
    return peers.join();
  }

  static void assertSameSessions(SimulatedApplication one, SimulatedApplication other) {
    assertThat(other.sessions().digestIndex().digests())
        .isEqualTo(one.sessions().digestIndex().digests());
  }
}
