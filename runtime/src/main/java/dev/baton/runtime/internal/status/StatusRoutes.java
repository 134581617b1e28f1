package dev.baton.runtime.internal.status;

import static java.net.HttpURLConnection.HTTP_BAD_METHOD;
import static java.net.HttpURLConnection.HTTP_MOVED_TEMP;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;
import static java.util.Map.entry;

import dev.baton.core.SessionUnavailableException;
import dev.baton.runtime.internal.node.Application;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The routes under one application's {@code statusPath}. All other paths are the application's. */
public final class StatusRoutes {
  private final Map<String, Supplier<StatusResponse>> open;
  private final Map<String, Supplier<StatusResponse>> restricted;

  public StatusRoutes(
      NodeStatus node, Application application, String contextPath, @Nullable String jvmRoute) {
    String base = contextPath + application.settings().status().path();
    this.open =
        Map.ofEntries(
            entry(base, () -> redirectToPage(base)),
            entry(base + "/live", () -> probe(node.isLive(), "live", "stuck")),
            entry(
                base + "/ready",
                () -> probe(node.isLive() && application.isReady(), "ready", "unready")),
            entry(base + "/safe-to-stop", () -> probe(node.isSafeToStop(), "safe", "unsafe")));
    this.restricted =
        Map.ofEntries(
            entry(base + "/", () -> StatusPage.RESPONSE),
            entry(base + "/status.json", () -> node.json(application, jvmRoute)),
            entry(base + "/metrics", () -> node.metrics(application)));
  }

  public boolean contains(String path) {
    return open.containsKey(path) || restricted.containsKey(path);
  }

  /**
   * Answers a request for one of the routes.
   *
   * @param accessCheck returns the rejection, or null if the client may see the status
   */
  public StatusResponse respond(
      String method, String path, Supplier<@Nullable StatusResponse> accessCheck) {
    if (!method.equals("GET") && !method.equals("HEAD")) {
      return StatusResponse.text(HTTP_BAD_METHOD, "Use GET or HEAD.").with("Allow", "GET, HEAD");
    }
    Supplier<StatusResponse> content = restricted.get(path);
    if (content == null) {
      return Objects.requireNonNull(open.get(path)).get();
    }
    try {
      StatusResponse rejection = accessCheck.get();
      return rejection != null ? rejection : content.get();
    } catch (SessionUnavailableException e) {
      // The cause is left out, because the client may not be authorized.
      return StatusResponse.text(HTTP_UNAVAILABLE, "The status is temporarily unavailable.")
          .with("Retry-After", "1");
    }
  }

  private static StatusResponse probe(boolean passes, String yes, String no) {
    return passes ? StatusResponse.text(HTTP_OK, yes) : StatusResponse.text(HTTP_UNAVAILABLE, no);
  }

  /** The location is relative, like all of the page's URLs, so that a proxy can remap the path. */
  private static StatusResponse redirectToPage(String path) {
    String location = path.substring(path.lastIndexOf('/') + 1) + "/";
    return StatusResponse.text(HTTP_MOVED_TEMP, "The page is at " + location)
        .with("Location", location);
  }
}
