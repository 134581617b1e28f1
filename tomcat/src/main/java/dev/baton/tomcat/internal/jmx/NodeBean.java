package dev.baton.tomcat.internal.jmx;

import static javax.management.openmbean.SimpleType.INTEGER;
import static javax.management.openmbean.SimpleType.LONG;
import static javax.management.openmbean.SimpleType.STRING;

import dev.baton.core.internal.stats.Counter;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.node.Node;
import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.status.Survey;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.TabularData;

/** The MBean of the JVM's node: its peers, its traffic, and the sums over its applications. */
public final class NodeBean {
  /** Shown by each manager, and summed by the node. */
  static final Map<String, Counter> APPLICATION_COUNTERS =
      new TreeMap<>(
          Map.ofEntries(
              Map.entry("conflicts", Counter.CONFLICTS),
              Map.entry("encodingFailures", Counter.ENCODING_FAILURES),
              Map.entry("decodingFailures", Counter.DECODING_FAILURES),
              Map.entry("fetches", Counter.FETCHES),
              Map.entry("repairs", Counter.REPAIRS_FINISHED),
              Map.entry("repairedSessions", Counter.REPAIRED_SESSIONS),
              Map.entry("unavailableRequests", Counter.UNAVAILABLE),
              Map.entry("droppedEvents", Counter.DROPPED_EVENTS),
              Map.entry("storedSessions", Counter.STORED_SESSIONS),
              Map.entry("swapOuts", Counter.SWAPPED_OUT),
              Map.entry("swapIns", Counter.SWAPPED_IN),
              Map.entry("storeFailures", Counter.STORE_FAILURES),
              Map.entry("unreadableRecords", Counter.UNREADABLE_RECORDS)));

  private static final Map<String, Counter> NODE_COUNTERS =
      new TreeMap<>(
          Map.of(
              "bytesSent", Counter.BYTES_SENT,
              "bytesReceived", Counter.BYTES_RECEIVED,
              "patchesSent", Counter.PATCHES_SENT,
              "patchesRefused", Counter.PATCHES_REFUSED,
              "droppedQueues", Counter.DROPPED_QUEUES,
              "refusedConnections", Counter.REFUSED_CONNECTIONS,
              "acknowledgements", Counter.ACKNOWLEDGEMENTS,
              "acknowledgementTotalMicros", Counter.ACKNOWLEDGEMENT_MICROS));

  private static final Table PEER =
      new Table(
          "peer",
          "address state lagMillis queuedChanges queuedBytes skewMillis",
          STRING,
          STRING,
          LONG,
          INTEGER,
          LONG,
          LONG);

  private static final Table ATTRIBUTE =
      new Table(
          "attribute",
          "application name sessions largestBytes totalBytes",
          STRING,
          STRING,
          LONG,
          LONG,
          LONG);

  private NodeBean() {}

  /** Registers the bean over a list that may change, and returns how to undo that. */
  public static Runnable register(Node node, List<RunningApplication> applications) {
    Bean bean = new Bean(NodeBean.class.getName());
    bean.read("address", String.class, node::address);
    bean.read("clusterName", String.class, () -> node.settings().membership().clusterName());
    bean.read(
        "applications",
        String[].class,
        () -> applications.stream().map(a -> a.core().name()).toArray(String[]::new));
    bean.read(
        "ready", boolean.class, () -> applications.stream().allMatch(RunningApplication::isReady));
    bean.read(
        "safeToStop",
        boolean.class,
        () -> applications.stream().allMatch(RunningApplication::isSafeToStop));
    bean.read(
        "members",
        String[].class,
        () ->
            Stream.concat(Stream.of(node.address()), node.peers().stream().map(PeerStatus::address))
                .distinct()
                .sorted()
                .toArray(String[]::new));
    bean.read(
        "peers",
        TabularData.class,
        () -> PEER.of(node.peers().stream().map(NodeBean::row).toList(), 1));
    bean.read(
        "queuedChanges",
        long.class,
        () -> node.peers().stream().mapToLong(PeerStatus::queuedChanges).sum());
    bean.read(
        "queuedBytes",
        long.class,
        () -> node.peers().stream().mapToLong(PeerStatus::queuedBytes).sum());
    NODE_COUNTERS.forEach(
        (name, counter) -> bean.read(name, long.class, () -> node.counters().get(counter)));
    bean.read(
        "acknowledgementMeanMicros",
        long.class,
        () ->
            node.counters().get(Counter.ACKNOWLEDGEMENT_MICROS)
                / Math.max(1, node.counters().get(Counter.ACKNOWLEDGEMENTS)));
    APPLICATION_COUNTERS.forEach(
        (name, counter) ->
            bean.read(
                name,
                long.class,
                () ->
                    applications.stream().mapToLong(a -> a.core().counters().get(counter)).sum()));
    bean.read("largestAttributes", TabularData.class, () -> largest(applications));
    bean.action("resetStatistics", none -> node.counters().reset());
    return bean.register("Baton:type=Node");
  }

  private static CompositeData row(PeerStatus peer) {
    return PEER.row(
        peer.address(),
        peer.state().name(),
        peer.lagMillis(),
        peer.queuedChanges(),
        peer.queuedBytes(),
        peer.skewMillis());
  }

  private static CompositeData row(Survey.Attribute attribute) {
    return ATTRIBUTE.row(
        attribute.application(),
        attribute.name(),
        attribute.sessions(),
        attribute.largestBytes(),
        attribute.totalBytes());
  }

  private static TabularData largest(List<RunningApplication> applications) {
    List<CompositeData> rows =
        Survey.attributes(applications.stream().map(RunningApplication::core).toList()).stream()
            .sorted(Comparator.comparingLong(Survey.Attribute::largestBytes).reversed())
            .limit(Survey.LARGEST)
            .map(NodeBean::row)
            .toList();
    return ATTRIBUTE.of(rows, 2);
  }
}
