package dev.baton.runtime.internal.status;

import static java.net.HttpURLConnection.HTTP_OK;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.jmx.NodeMBean;
import dev.baton.runtime.internal.metrics.Metric;
import dev.baton.runtime.internal.metrics.Metrics;
import dev.baton.runtime.internal.metrics.PrometheusText;
import dev.baton.runtime.internal.metrics.SessionStatistics;
import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.node.Node;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reports on a node, and on those of its applications that the requested one may show. */
public final class NodeStatus {
  private final Node node;
  private final ThrottledSupplier<SessionStatistics> statistics;
  private final long startedMillis = Ticker.SYSTEM.millis();

  public NodeStatus(Node node) {
    this.node = node;
    this.statistics =
        new ThrottledSupplier<>(() -> SessionStatistics.of(node.applications()), Ticker.SYSTEM);
  }

  /** Whether the network thread responds. Peers do not count: a restart would not fix them. */
  boolean isLive() {
    try {
      node.peers();
      return true;
    } catch (SessionUnavailableException stuck) {
      return false;
    }
  }

  boolean isSafeToStop() {
    return isLive() && node.isSafeToStop();
  }

  StatusResponse metrics(Application requested) {
    return StatusResponse.of(
        HTTP_OK, PrometheusText.CONTENT_TYPE, PrometheusText.of(node, shownBy(requested)));
  }

  StatusResponse json(Application requested, @Nullable String jvmRoute) {
    List<Application> shown = shownBy(requested);
    ThrottledSupplier.Reading<SessionStatistics> census = statistics.get();
    List<Map<String, Object>> peers =
        node.peers().stream()
            .sorted(Comparator.comparing(PeerStatus::address))
            .map(NodeMBean.PEERS::values)
            .toList();
    Json status =
        new Json()
            .put("address", node.address())
            .put("clusterName", node.settings().membership().clusterName())
            .put("jvmRoute", jvmRoute)
            .put("uptimeMillis", Ticker.SYSTEM.millis() - startedMillis)
            .put("peers", peers)
            .put("metrics", read(Metrics.OF_NODE, node))
            .put("applications", shown.stream().map(NodeStatus::describe).toList())
            .put("census", census == null ? null : describe(census, shown));
    return StatusResponse.of(HTTP_OK, "application/json", status + "\n");
  }

  private List<Application> shownBy(Application requested) {
    return node.applications().stream()
        .filter(each -> each.settings().status().isShownBy(requested.settings().status()))
        .toList();
  }

  private static <S> Json read(List<Metric<S>> metrics, S source) {
    Json values = new Json();
    metrics.forEach(metric -> values.put(metric.name(), metric.read(source)));
    return values;
  }

  private static Json describe(Application application) {
    return new Json()
        .put("name", application.name())
        .put("ownership", application.ownership().word())
        .put("metrics", read(Metrics.OF_APPLICATION, application));
  }

  private static Json describe(
      ThrottledSupplier.Reading<SessionStatistics> census, List<Application> applications) {
    SessionStatistics shown =
        census.value().only(applications.stream().map(Application::name).toList());
    return new Json()
        .put("ageMillis", census.ageMillis())
        .put("primarySessions", shown.primaries())
        .put("largestAttributes", shown.largest().stream().map(NodeMBean.SIZES::values).toList());
  }
}
