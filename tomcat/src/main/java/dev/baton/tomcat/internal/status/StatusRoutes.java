package dev.baton.tomcat.internal.status;

import static jakarta.servlet.http.HttpServletResponse.SC_FOUND;
import static jakarta.servlet.http.HttpServletResponse.SC_METHOD_NOT_ALLOWED;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;
import static jakarta.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;
import static java.util.Map.entry;

import dev.baton.core.SessionUnavailableException;
import dev.baton.tomcat.internal.manager.RunningApplication;
import dev.baton.tomcat.internal.options.StatusOptions;
import dev.baton.tomcat.internal.request.Front;
import java.io.IOException;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.jspecify.annotations.Nullable;

/** What one application serves under its {@code statusPath}. Other paths stay the application's. */
public final class StatusRoutes implements Front {
  private final Function<Request, @Nullable Reply> refusal;
  private final Map<String, Function<Request, Reply>> routes;

  public StatusRoutes(
      Context context, StatusOptions options, RunningApplication application, NodeStatus node) {
    String role = options.role();
    this.refusal = role == null ? Loopback::refusal : new RoleCheck(context, role)::refusal;
    String base = context.getPath() + options.path();
    String route = application.sessions().routeSuffix();
    String jvmRoute = route.isEmpty() ? null : route.substring(1);
    this.routes =
        Map.ofEntries(
            entry(base, request -> toPage(options.path())),
            entry(base + "/", guarded(Page::reply)),
            entry(base + "/status.json", guarded(() -> node.json(application, jvmRoute))),
            entry(base + "/metrics", guarded(() -> node.metrics(application))),
            entry(base + "/live", request -> probe(node.isLive(), "live", "stuck")),
            entry(
                base + "/ready",
                request -> probe(node.isLive() && application.isReady(), "ready", "unready")),
            entry(
                base + "/safe-to-stop",
                request -> probe(node.isLive() && node.isSafeToStop(), "safe", "unsafe")));
  }

  @Override
  public boolean answers(Request request, Response response) throws IOException {
    Function<Request, Reply> route = routes.get(request.getDecodedRequestURI());
    // The connector may have refused the request already.
    if (route == null || response.isError()) {
      return false;
    }
    boolean reads = request.getMethod().equals("GET") || request.getMethod().equals("HEAD");
    Reply reply =
        reads
            ? route.apply(request)
            : Reply.text(SC_METHOD_NOT_ALLOWED, "Use GET or HEAD.").with("Allow", "GET, HEAD");
    reply.send(request, response);
    return true;
  }

  private Function<Request, Reply> guarded(Supplier<Reply> content) {
    return request -> {
      try {
        Reply refused = refusal.apply(request);
        return refused != null ? refused : content.get();
      } catch (SessionUnavailableException e) {
        // Without the cause, since the asker may be anybody.
        return Reply.text(SC_SERVICE_UNAVAILABLE, "The node cannot tell just now.")
            .with("Retry-After", "1");
      }
    };
  }

  private static Reply probe(boolean passes, String yes, String no) {
    return passes ? Reply.text(SC_OK, yes) : Reply.text(SC_SERVICE_UNAVAILABLE, no);
  }

  /** Relative, as all of the page's addresses are, so that a proxy may move the application. */
  private static Reply toPage(String path) {
    String location = path.substring(path.lastIndexOf('/') + 1) + "/";
    return Reply.text(SC_FOUND, "The page is at " + location).with("Location", location);
  }
}
