package dev.baton.runtime.internal.metrics;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Lists the metrics for Prometheus, Micrometer, the status JSON and JMX. Gauges are declared here,
 * and counters in {@link Counter}. No metric may scan the sessions, because they are polled often.
 */
public final class Metrics {
  /**
   * The label, or tag, for an application's name. It is not "application", which many services
   * already put on all their metrics.
   */
  public static final String APPLICATION_LABEL = "manager";

  public static final List<Metric<Node>> OF_NODE = ofNode();
  public static final List<Metric<Application>> OF_APPLICATION = ofApplication();

  /** Collects the metrics of one kind of source. */
  private static final class Builder<S> {
    final List<Metric<S>> metrics = new ArrayList<>();
    final Function<S, Counters> counters;

    Builder(Function<S, Counters> counters) {
      this.counters = counters;
    }

    <T> void gauge(
        String name,
        @Nullable String attribute,
        T whenStopped,
        String description,
        Function<S, T> reader) {
      metrics.add(
          new Metric<>("baton." + name, false, description, attribute, whenStopped, reader::apply));
    }

    void sum(String name, String description, Counter... summed) {
      // Prometheus expects times in seconds, and Baton counts them in microseconds.
      double unit = name.endsWith(".seconds") ? 1e6 : 1;
      Function<S, Object> reader =
          source -> Arrays.stream(summed).mapToLong(counters.apply(source)::get).sum() / unit;
      metrics.add(new Metric<>("baton." + name, true, description, null, 0, reader));
    }

    List<Metric<S>> withCounters(Counter.Scope scope) {
      for (Counter counter : Counter.in(scope)) {
        sum(Objects.requireNonNull(counter.metric), counter.description, counter);
      }
      return List.copyOf(metrics);
    }
  }

  private Metrics() {}

  private static List<Metric<Node>> ofNode() {
    Builder<Node> all = new Builder<>(Node::counters);
    all.gauge(
        "members",
        null,
        0,
        "Nodes in the cluster, including this one.",
        node -> 1 + node.peers().size());
    all.gauge(
        "members.in.step",
        null,
        0L,
        "This node, and the peers that are in sync with it.",
        node -> 1 + ofPeers(node, p -> p.state() == PeerStatus.State.IN_STEP ? 1 : 0).sum());
    all.gauge(
        "lag.seconds",
        null,
        0.0,
        "Age of the oldest change that a peer has not acknowledged.",
        node -> ofPeers(node, PeerStatus::lagMillis).max().orElse(0) / 1e3);
    all.gauge(
        "queued.changes",
        "queuedChanges",
        0L,
        "Unacknowledged changes, summed over the peers.",
        node -> ofPeers(node, PeerStatus::queuedChanges).sum());
    all.gauge(
        "queued.bytes",
        "queuedBytes",
        0L,
        "Size of the unacknowledged changes, summed over the peers.",
        node -> ofPeers(node, PeerStatus::queuedBytes).sum());
    return all.withCounters(Counter.Scope.NODE);
  }

  private static LongStream ofPeers(Node node, ToLongFunction<PeerStatus> figure) {
    return node.peers().stream().mapToLong(figure);
  }

  private static List<Metric<Application>> ofApplication() {
    Builder<Application> all = new Builder<>(app -> app.sessions().counters());
    all.gauge("ready", "ready", false, "Whether state transfer is done.", Application::isReady);
    all.gauge(
        "safe.to.stop",
        "safeToStop",
        true,
        "Whether enough other nodes hold every session.",
        Application::isSafeToStop);
    all.gauge(
        "in.step",
        "inStep",
        false,
        "Whether the node is in sync. If not, it fetches each session from its peers.",
        app -> app.replication().isInSync());
    all.gauge(
        "copies",
        "copies",
        0,
        "Nodes that hold the sessions and keep up, including this one.",
        app -> app.replication().copies());
    all.gauge(
        "state.transfer.progress",
        "stateTransferProgress",
        0.0,
        "Progress of the state transfer, from 0 to 1.",
        app -> app.replication().stateTransferProgress());
    all.gauge(
        "sessions",
        "activeSessionsFull",
        0,
        "Active sessions in the whole cluster.",
        app -> app.sessions().getActiveSessions());
    all.gauge(
        "sessions.in.memory", null, 0, "Sessions in memory.", app -> app.sessions().resident());
    all.gauge(
        "sign.in.tokens", "signInTokens", 0, "Valid sign-in tokens.", Application::tokenCount);
    all.gauge(
        "queued.events",
        "receivedQueueSize",
        0,
        "Events from peers that are queued for the listeners.",
        app -> app.sessions().queuedEvents());
    all.gauge(
        "store.working",
        "storeWorking",
        true,
        "Whether the store's last read and last write succeeded.",
        app -> app.sessions().persistence().isHealthy());
    all.gauge(
        "store.backlog",
        "storeBacklog",
        0,
        "Sessions and tokens that are waiting to be written.",
        Application::pendingWrites);
    all.sum(
        "sent.changes",
        "Session creations, deltas, id changes and ends that were sent.",
        Counter.SENT_CREATED,
        Counter.SENT_DELTA,
        Counter.SENT_RENAMED,
        Counter.SENT_ENDED);
    all.sum(
        "received.changes",
        "Session creations, deltas, id changes and ends that were received.",
        Counter.RECEIVED_CREATED,
        Counter.RECEIVED_DELTA,
        Counter.RECEIVED_RENAMED,
        Counter.RECEIVED_ENDED);
    return all.withCounters(Counter.Scope.APPLICATION);
  }
}
