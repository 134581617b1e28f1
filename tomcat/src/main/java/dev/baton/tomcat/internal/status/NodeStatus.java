package dev.baton.tomcat.internal.status;

import static jakarta.servlet.http.HttpServletResponse.SC_OK;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.time.Ticker;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.node.Node;
import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.status.Metrics.Metric;
import dev.baton.tomcat.internal.status.Metrics.Scope;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the JVM's node says of itself, and of the applications that the one asked may show. */
public final class NodeStatus {
  private final Node node;
  private final List<RunningApplication> applications;
  private final Rationed<Survey> survey;
  private final long startedMillis = Ticker.SYSTEM.millis();

  /** Creates the status over a list that may change. */
  public NodeStatus(Node node, List<RunningApplication> applications) {
    this.node = node;
    this.applications = applications;
    this.survey =
        new Rationed<>(
            () -> Survey.of(applications.stream().map(RunningApplication::core).toList()),
            Ticker.SYSTEM);
  }

  /** Whether the protocol's thread answers. Peers play no part: a restart would not mend them. */
  boolean isLive() {
    try {
      node.peers();
      return true;
    } catch (SessionUnavailableException stuck) {
      return false;
    }
  }

  boolean isSafeToStop() {
    return applications.stream().allMatch(RunningApplication::isSafeToStop);
  }

  Reply metrics(RunningApplication asked) {
    // Throws if the node is stuck, where each metric in turn would wait and then read as stopped.
    node.peers();
    List<RunningApplication> shown = shownBy(asked);
    PrometheusText text = new PrometheusText();
    for (Metric metric : Metrics.all()) {
      text.begin(metric);
      if (metric.scope() == Scope.NODE) {
        text.add(metric, metric.read(asked));
      } else {
        shown.forEach(each -> text.add(metric, each.core().name(), metric.read(each)));
      }
    }
    return Reply.of(SC_OK, PrometheusText.TYPE, text.toString());
  }

  Reply json(RunningApplication asked, @Nullable String jvmRoute) {
    List<RunningApplication> shown = shownBy(asked);
    List<String> names = shown.stream().map(each -> each.core().name()).toList();
    Rationed.Reading<Survey> census = survey.get();
    List<Json> peers =
        node.peers().stream()
            .sorted(Comparator.comparing(PeerStatus::address))
            .map(NodeStatus::describe)
            .toList();
    Json status =
        new Json()
            .put("address", node.address())
            .put("clusterName", node.settings().membership().clusterName())
            .put("jvmRoute", jvmRoute)
            .put("uptimeMillis", Ticker.SYSTEM.millis() - startedMillis)
            .put("peers", peers)
            .put("metrics", read(Scope.NODE, asked))
            .put("applications", shown.stream().map(NodeStatus::describe).toList())
            .put("census", census == null ? null : describe(census, names));
    return Reply.of(SC_OK, "application/json", status + "\n");
  }

  private List<RunningApplication> shownBy(RunningApplication asked) {
    return applications.stream().filter(each -> each.isShownBy(asked)).toList();
  }

  private static Json read(Scope scope, RunningApplication application) {
    Json values = new Json();
    for (Metric metric : Metrics.all()) {
      if (metric.scope() == scope) {
        values.put(metric.name(), metric.read(application));
      }
    }
    return values;
  }

  private static Json describe(RunningApplication application) {
    return new Json()
        .put("name", application.core().name())
        .put("metrics", read(Scope.APPLICATION, application));
  }

  private static Json describe(PeerStatus peer) {
    return new Json()
        .put("address", peer.address())
        .put("state", peer.state().name())
        .put("lagMillis", peer.lagMillis())
        .put("queuedChanges", peer.queuedChanges())
        .put("queuedBytes", peer.queuedBytes())
        .put("skewMillis", peer.skewMillis());
  }

  private static Json describe(Rationed.Reading<Survey> census, List<String> applications) {
    Survey survey = census.value().only(applications);
    Json primaries = new Json();
    survey.primaries().forEach(primaries::put);
    List<Json> largest = survey.largest().stream().map(NodeStatus::describe).toList();
    return new Json()
        .put("ageMillis", census.ageMillis())
        .put("primarySessions", primaries)
        .put("largestAttributes", largest);
  }

  private static Json describe(Survey.Attribute attribute) {
    return new Json()
        .put("application", attribute.application())
        .put("name", attribute.name())
        .put("sessions", attribute.sessions())
        .put("largestBytes", attribute.largestBytes())
        .put("totalBytes", attribute.totalBytes());
  }
}
