package dev.baton.runtime.internal.metrics;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import dev.baton.runtime.internal.node.OwnershipState;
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

  /** A gauge that is added to a list once its reader is known. */
  private record Gauge<S>(List<Metric<S>> list, String name, String description) {
    void from(Function<S, Object> reader) {
      alsoInJmx(null, 0, reader);
    }

    void alsoInJmx(@Nullable String attribute, Object whenStopped, Function<S, Object> reader) {
      list.add(new Metric<>("baton." + name, false, description, attribute, whenStopped, reader));
    }
  }

  private Metrics() {}

  private static List<Metric<Node>> ofNode() {
    List<Metric<Node>> all = new ArrayList<>();
    new Gauge<>(all, "members", "Nodes in the cluster, including this one.")
        .from(node -> 1 + node.peers().size());
    new Gauge<>(all, "members.in.step", "This node, and the peers that are in sync with it.")
        .from(node -> 1 + ofPeers(node, p -> p.state() == PeerStatus.State.IN_STEP ? 1 : 0).sum());
    new Gauge<>(all, "lag.seconds", "Age of the oldest change that a peer has not acknowledged.")
        .from(node -> ofPeers(node, PeerStatus::lagMillis).max().orElse(0) / 1e3);
    new Gauge<>(all, "queued.changes", "Unacknowledged changes, summed over the peers.")
        .alsoInJmx("queuedChanges", 0L, node -> ofPeers(node, PeerStatus::queuedChanges).sum());
    new Gauge<>(all, "queued.bytes", "Size of the unacknowledged changes, summed over the peers.")
        .alsoInJmx("queuedBytes", 0L, node -> ofPeers(node, PeerStatus::queuedBytes).sum());
    Counter.in(Counter.Scope.NODE).forEach(each -> all.add(counter(each, Node::counters)));
    return List.copyOf(all);
  }

  private static LongStream ofPeers(Node node, ToLongFunction<PeerStatus> figure) {
    return node.peers().stream().mapToLong(figure);
  }

  private static List<Metric<Application>> ofApplication() {
    List<Metric<Application>> all = new ArrayList<>();
    new Gauge<>(all, "ready", "Whether state transfer has finished.")
        .alsoInJmx("ready", false, Application::isReady);
    new Gauge<>(all, "safe.to.stop", "Whether enough other nodes hold every session.")
        .alsoInJmx("safeToStop", true, Application::isSafeToStop);
    new Gauge<>(all, "in.step", "Whether the node is in sync. If not, it fetches each session.")
        .alsoInJmx("inStep", false, app -> app.replication().isInSync());
    new Gauge<>(all, "copies", "Nodes that hold the sessions and keep up, including this one.")
        .alsoInJmx("copies", 0, app -> app.replication().copies());
    new Gauge<>(all, "ownership.on", "Whether requests take ownership of their sessions.")
        .from(app -> app.ownership() == OwnershipState.ON);
    new Gauge<>(all, "ownership.suspended", "Whether a peer of an older release prevents that.")
        .from(app -> app.ownership() == OwnershipState.SUSPENDED);
    new Gauge<>(all, "state.transfer.progress", "Progress of the state transfer, from 0 to 1.")
        .alsoInJmx("stateTransferProgress", 0.0, app -> app.replication().stateTransferProgress());
    new Gauge<>(all, "sessions", "Active sessions in the whole cluster.")
        .alsoInJmx("activeSessionsFull", 0, app -> app.sessions().getActiveSessions());
    new Gauge<>(all, "sessions.in.memory", "Active sessions in this node's memory.")
        .from(app -> app.sessions().resident());
    new Gauge<>(all, "sign.in.tokens", "Valid tokens for staying signed in.")
        .alsoInJmx("signInTokens", 0, Application::tokenCount);
    new Gauge<>(all, "queued.events", "Events from peers that are queued for the listeners.")
        .alsoInJmx("receivedQueueSize", 0, app -> app.sessions().queuedEvents());
    new Gauge<>(all, "store.working", "Whether the store's last read and last write succeeded.")
        .alsoInJmx("storeWorking", true, app -> app.sessions().persistence().isHealthy());
    new Gauge<>(all, "store.backlog", "Sessions and tokens that are waiting to be written.")
        .alsoInJmx("storeBacklog", 0, Application::pendingWrites);

    Function<Application, Counters> counters = app -> app.sessions().counters();
    Counter[] sent = {
      Counter.SENT_CREATED, Counter.SENT_DELTA, Counter.SENT_RENAMED, Counter.SENT_ENDED
    };
    Counter[] received = {
      Counter.RECEIVED_CREATED,
      Counter.RECEIVED_DELTA,
      Counter.RECEIVED_RENAMED,
      Counter.RECEIVED_ENDED
    };
    String changes = "Session creations, deltas, id changes and ends that were ";
    all.add(sum("sent.changes", changes + "sent.", counters, sent));
    all.add(sum("received.changes", changes + "received.", counters, received));
    Counter.in(Counter.Scope.APPLICATION).forEach(each -> all.add(counter(each, counters)));
    return List.copyOf(all);
  }

  private static <S> Metric<S> counter(Counter counter, Function<S, Counters> counters) {
    return sum(Objects.requireNonNull(counter.metric), counter.description, counters, counter);
  }

  private static <S> Metric<S> sum(
      String name, String description, Function<S, Counters> counters, Counter... summed) {
    // Prometheus expects times in seconds, and Baton counts them in microseconds.
    double unit = name.endsWith(".seconds") ? 1e6 : 1;
    Function<S, Object> reader =
        source -> Arrays.stream(summed).mapToLong(counters.apply(source)::get).sum() / unit;
    return new Metric<>("baton." + name, true, description, null, 0, reader);
  }
}
