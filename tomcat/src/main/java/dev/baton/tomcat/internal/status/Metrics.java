package dev.baton.tomcat.internal.status;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.tomcat.internal.manager.ConfiguredManager;
import dev.baton.tomcat.internal.manager.RunningApplication;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The one list of metrics, for Prometheus and for Micrometer. They read what JMX reads, and none
 * walks the sessions.
 */
public final class Metrics {
  /**
   * The label, or tag, that holds the manager's name on each metric of an application. Many put
   * "application" on all metrics of a service.
   */
  public static final String APPLICATION_LABEL = "manager";

  /** A counter only rises, until a restart or a {@code resetStatistics}. */
  public enum Kind {
    COUNTER,
    GAUGE
  }

  /** A metric of the node reads the same through every manager of the JVM. */
  public enum Scope {
    NODE,
    APPLICATION
  }

  /**
   * One metric.
   *
   * @param name dotted, and with its unit, so Micrometer needs no base unit
   * @param whenStopped its value while the manager is not running
   */
  public record Metric(
      String name,
      String help,
      Kind kind,
      Scope scope,
      double whenStopped,
      ToDoubleFunction<RunningApplication> reader) {

    /** Returns the present value, whether or not the manager is running. */
    public double read(ConfiguredManager manager) {
      RunningApplication application = manager.running();
      return application == null ? whenStopped : read(application);
    }

    double read(RunningApplication application) {
      try {
        return reader.applyAsDouble(application);
      } catch (SessionUnavailableException stoppedMeanwhile) {
        return whenStopped;
      }
    }

    /** The name that Micrometer's Prometheus registry gives it too. */
    public String prometheusName() {
      return name.replace('.', '_') + (kind == Kind.COUNTER ? "_total" : "");
    }
  }

  private static final List<Metric> ALL =
      Stream.of(ofTheCluster(), ofTheTraffic(), ofAnApplication(), ofItsEvents(), ofItsStore())
          .flatMap(List::stream)
          .toList();

  private Metrics() {}

  public static List<Metric> all() {
    return ALL;
  }

  private static List<Metric> ofTheCluster() {
    return List.of(
        nodeGauge(
            "members",
            "Nodes in the cluster, this one included.",
            a -> 1 + a.node().peers().size()),
        nodeGauge(
            "members.in.step",
            "This node, and the peers that are in step with it.",
            a -> 1 + ofPeers(a, p -> p.state() == PeerStatus.State.IN_STEP ? 1 : 0).sum()),
        nodeGauge(
            "lag.seconds",
            "Age of the oldest change that a peer has not acknowledged.",
            a -> ofPeers(a, PeerStatus::lagMillis).max().orElse(0) / 1e3),
        nodeGauge(
            "queued.changes",
            "Changes that wait for an acknowledgement, summed over the peers.",
            a -> ofPeers(a, PeerStatus::queuedChanges).sum()),
        nodeGauge(
            "queued.bytes",
            "Size of the changes that wait, summed over the peers.",
            a -> ofPeers(a, PeerStatus::queuedBytes).sum()));
  }

  private static List<Metric> ofTheTraffic() {
    return List.of(
        nodeCounter("sent.bytes", "Bytes sent on the data port.", Counter.BYTES_SENT),
        nodeCounter("received.bytes", "Bytes received on the data port.", Counter.BYTES_RECEIVED),
        nodeCounter("sent.patches", "Large values that left as patches.", Counter.PATCHES_SENT),
        nodeCounter(
            "refused.patches",
            "Times that a peer could not apply a patch.",
            Counter.PATCHES_REFUSED),
        nodeCounter(
            "dropped.queues", "Times that a peer's queue was full.", Counter.DROPPED_QUEUES),
        nodeCounter(
            "refused.connections",
            "Connections closed for a failed handshake, a bad frame or a limit.",
            Counter.REFUSED_CONNECTIONS),
        nodeCounter("acknowledgements", "Changes that were confirmed.", Counter.ACKNOWLEDGEMENTS),
        new Metric(
            "baton.acknowledgement.seconds",
            "Time from a change to its confirmation, summed.",
            Kind.COUNTER,
            Scope.NODE,
            0,
            a -> a.node().counters().get(Counter.ACKNOWLEDGEMENT_MICROS) / 1e6));
  }

  private static List<Metric> ofAnApplication() {
    return List.of(
        flag(
            "ready",
            "1 once the peers' sessions have been copied.",
            false,
            RunningApplication::isReady),
        flag(
            "safe.to.stop",
            "1 if enough other nodes hold every session.",
            true,
            RunningApplication::isSafeToStop),
        flag(
            "in.step",
            "0 while the node may be behind, and asks its peers for each session.",
            false,
            a -> a.deployment().channel().isInSync()),
        gauge(
            "copies",
            "Nodes that hold the sessions and keep up, this one included.",
            a -> a.deployment().channel().copies()),
        gauge(
            "state.transfer.progress",
            "How far the peers' sessions have been copied, from 0 to 1.",
            a -> a.deployment().progress()),
        gauge("sessions", "Live sessions of the whole cluster.", a -> a.core().active()),
        gauge(
            "sessions.in.memory", "Live sessions in this node's memory.", a -> a.core().resident()),
        gauge("sign.in.tokens", "Tokens for staying signed in.", RunningApplication::tokenCount),
        gauge(
            "queued.events",
            "Events of other nodes that wait for the listeners.",
            a -> a.core().queuedEvents()));
  }

  private static List<Metric> ofItsEvents() {
    return List.of(
        counter(
            "sent.changes",
            "Creations, changes, id changes and ends of sessions that were sent.",
            Counter.SENT_CREATED,
            Counter.SENT_DELTA,
            Counter.SENT_RENAMED,
            Counter.SENT_ENDED),
        counter(
            "received.changes",
            "Creations, changes, id changes and ends of sessions that were received.",
            Counter.RECEIVED_CREATED,
            Counter.RECEIVED_DELTA,
            Counter.RECEIVED_RENAMED,
            Counter.RECEIVED_ENDED),
        counter("fetches", "Times that the peers were asked for sessions.", Counter.FETCHES),
        counter("repairs", "Finished comparisons with a peer.", Counter.REPAIRS_FINISHED),
        counter(
            "repaired.sessions",
            "Sessions that a comparison brought or changed.",
            Counter.REPAIRED_SESSIONS),
        counter("conflicts", "Writes that lost to a simultaneous one.", Counter.CONFLICTS),
        counter(
            "encoding.failures", "Values that stayed on their node.", Counter.ENCODING_FAILURES),
        counter("decoding.failures", "Values that read as absent.", Counter.DECODING_FAILURES),
        counter(
            "unavailable.requests",
            "Refusals for an unknown answer or too few copies.",
            Counter.UNAVAILABLE),
        counter(
            "dropped.events",
            "Events of other nodes that the listeners were too slow for.",
            Counter.DROPPED_EVENTS));
  }

  private static List<Metric> ofItsStore() {
    return List.of(
        flag(
            "store.working",
            "0 from a failed read or write until one succeeds.",
            true,
            a -> a.core().persistence().isHealthy()),
        gauge(
            "store.backlog",
            "Sessions and tokens that wait to be written.",
            RunningApplication::storeBacklog),
        counter("stored.sessions", "Times that a session was written.", Counter.STORED_SESSIONS),
        counter("swap.outs", "Times that a session left memory.", Counter.SWAPPED_OUT),
        counter("swap.ins", "Times that a session came back to memory.", Counter.SWAPPED_IN),
        counter("store.failures", "Failed calls of the store.", Counter.STORE_FAILURES),
        counter(
            "unreadable.records",
            "Records that were damaged, missing or of a newer release.",
            Counter.UNREADABLE_RECORDS));
  }

  private static LongStream ofPeers(RunningApplication via, ToLongFunction<PeerStatus> figure) {
    return via.node().peers().stream().mapToLong(figure);
  }

  private static Metric nodeGauge(
      String name, String help, ToDoubleFunction<RunningApplication> reader) {
    return new Metric("baton." + name, help, Kind.GAUGE, Scope.NODE, 0, reader);
  }

  private static Metric nodeCounter(String name, String help, Counter counter) {
    return new Metric(
        "baton." + name, help, Kind.COUNTER, Scope.NODE, 0, a -> a.node().counters().get(counter));
  }

  private static Metric gauge(
      String name, String help, ToDoubleFunction<RunningApplication> reader) {
    return new Metric("baton." + name, help, Kind.GAUGE, Scope.APPLICATION, 0, reader);
  }

  private static Metric flag(
      String name, String help, boolean whenStopped, Predicate<RunningApplication> test) {
    return new Metric(
        "baton." + name,
        help,
        Kind.GAUGE,
        Scope.APPLICATION,
        whenStopped ? 1 : 0,
        a -> test.test(a) ? 1 : 0);
  }

  private static Metric counter(String name, String help, Counter... summed) {
    return new Metric(
        "baton." + name,
        help,
        Kind.COUNTER,
        Scope.APPLICATION,
        0,
        a -> Arrays.stream(summed).mapToLong(a.core().counters()::get).sum());
  }
}
