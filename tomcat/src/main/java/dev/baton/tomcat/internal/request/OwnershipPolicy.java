package dev.baton.tomcat.internal.request;

import dev.baton.core.internal.replica.SessionLock;
import dev.baton.tomcat.internal.request.RouteTable.Route;
import java.util.Set;
import org.apache.catalina.Wrapper;
import org.apache.catalina.connector.Request;
import org.apache.catalina.servlets.DefaultServlet;
import org.jspecify.annotations.Nullable;

/** Decides which of an application's requests take ownership of their session before they run. */
final class OwnershipPolicy {
  /**
   * Frameworks serve these from their own servlets, where nothing else shows that they are static.
   */
  private static final Set<String> STATIC_EXTENSIONS =
      Set.of(
          "avif", "css", "eot", "gif", "ico", "jpeg", "jpg", "js", "map", "mjs", "mp3", "mp4",
          "otf", "png", "svg", "ttf", "wasm", "webm", "webp", "woff", "woff2");

  private final SessionLock setting;
  private final RouteTable routes = new RouteTable();

  OwnershipPolicy(SessionLock setting) {
    this.setting = setting;
  }

  boolean isOn() {
    return setting != SessionLock.OFF;
  }

  /**
   * Returns the route that decides for a request, or null if the request always takes ownership.
   */
  @Nullable Route routeOf(Request request) {
    String method = request.getMethod();
    if (!isOn() || !("GET".equals(method) || "HEAD".equals(method))) {
      return null;
    }
    String path = request.getDecodedRequestURI();
    int dot = path.lastIndexOf('.');
    String extension = dot > path.lastIndexOf('/') ? path.substring(dot + 1) : "";
    if (STATIC_EXTENSIONS.contains(extension) || isFile(request)) {
      return routes.findStatic(path);
    }
    return setting == SessionLock.AUTO ? routes.find(path, request.getQueryString()) : null;
  }

  /** The mapping alone does not tell: Wicket, for one, serves its pages from a filter in front. */
  private static boolean isFile(Request request) {
    Wrapper servlet = request.getWrapper();
    if (servlet == null || !DefaultServlet.class.getName().equals(servlet.getServletClass())) {
      return false;
    }
    String path = request.getRequestPathMB().toString();
    try {
      return path != null && request.getContext().getResources().getResource(path).isFile();
    } catch (IllegalArgumentException | IllegalStateException invalidPathOrStopped) {
      return false;
    }
  }
}
