package dev.baton.runtime.internal.jmx;

import static javax.management.openmbean.SimpleType.INTEGER;
import static javax.management.openmbean.SimpleType.LONG;
import static javax.management.openmbean.SimpleType.STRING;

import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.stats.Counters;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.metrics.Metrics;
import dev.baton.runtime.internal.metrics.SessionStatistics;
import dev.baton.runtime.internal.metrics.SessionStatistics.AttributeSize;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import java.util.Comparator;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.management.openmbean.TabularData;

/** The MBean of a node: its peers, its traffic, and sums over its applications. */
public final class NodeMBean {
  // The status JSON has the fields of these two tables too.
  public static final OpenTable<PeerStatus> PEERS =
      new OpenTable<PeerStatus>("peer")
          .column("address", STRING, PeerStatus::address)
          .column("state", STRING, peer -> peer.state().name())
          .column("lagMillis", LONG, PeerStatus::lagMillis)
          .column("queuedChanges", INTEGER, PeerStatus::queuedChanges)
          .column("queuedBytes", LONG, PeerStatus::queuedBytes)
          .column("skewMillis", LONG, PeerStatus::skewMillis);
  public static final OpenTable<AttributeSize> SIZES =
      new OpenTable<AttributeSize>("attribute")
          .column("application", STRING, AttributeSize::application)
          .column("name", STRING, AttributeSize::name)
          .column("sessions", LONG, AttributeSize::sessions)
          .column("largestBytes", LONG, AttributeSize::largestBytes)
          .column("totalBytes", LONG, AttributeSize::totalBytes);

  private NodeMBean() {}

  /** Registers the MBean, and returns the action that unregisters it. */
  public static Runnable register(Node node) {
    SimpleMBean bean = new SimpleMBean(NodeMBean.class.getName());
    Supplier<Stream<Application>> all = () -> node.applications().stream();
    bean.readOnly("address", String.class, node::address);
    bean.readOnly("clusterName", String.class, () -> node.settings().membership().clusterName());
    bean.readOnly(
        "applications",
        String[].class,
        () -> all.get().map(Application::name).toArray(String[]::new));
    bean.readOnly("ready", boolean.class, () -> all.get().allMatch(Application::isReady));
    bean.readOnly("safeToStop", boolean.class, node::isSafeToStop);
    bean.readOnly("members", String[].class, () -> members(node));
    bean.readOnly("peers", TabularData.class, () -> PEERS.table(node.peers(), 1));
    bean.readOnly("largestAttributes", TabularData.class, () -> largestAttributes(node));
    bean.gauges(Metrics.OF_NODE, () -> node);
    Counters counters = node.counters();
    bean.counters(Counter.Scope.NODE, counters::get);
    bean.counters(
        Counter.Scope.APPLICATION,
        counter -> all.get().mapToLong(app -> app.sessions().counters().get(counter)).sum());
    bean.readOnly(
        "acknowledgementMeanMicros",
        long.class,
        () ->
            counters.get(Counter.ACKNOWLEDGEMENT_MICROS)
                / Math.max(1, counters.get(Counter.ACKNOWLEDGEMENTS)));
    bean.action("resetStatistics", none -> counters.reset());
    return bean.register("Baton:type=Node");
  }

  private static String[] members(Node node) {
    return Stream.concat(Stream.of(node.address()), node.peers().stream().map(PeerStatus::address))
        .distinct()
        .sorted()
        .toArray(String[]::new);
  }

  private static TabularData largestAttributes(Node node) {
    return SIZES.table(
        SessionStatistics.attributeSizes(node.applications()).stream()
            .sorted(Comparator.comparingLong(AttributeSize::largestBytes).reversed())
            .limit(SessionStatistics.MAX_ATTRIBUTES)
            .toList(),
        2);
  }
}
