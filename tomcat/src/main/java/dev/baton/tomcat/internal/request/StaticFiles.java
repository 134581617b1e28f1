package dev.baton.tomcat.internal.request;

import jakarta.servlet.ServletRequestListener;
import java.util.Arrays;
import java.util.List;
import org.apache.catalina.Context;
import org.apache.catalina.Valve;
import org.apache.catalina.Wrapper;
import org.apache.catalina.authenticator.NonLoginAuthenticator;
import org.apache.catalina.connector.Request;
import org.apache.catalina.servlets.DefaultServlet;
import org.apache.tomcat.util.descriptor.web.FilterMap;

/**
 * Recognises requests on which nothing can touch a session. They are spared the gate, because any
 * wrapper around the response turns off Tomcat's sendfile.
 */
final class StaticFiles {
  private static final String WEBSOCKET_FILTER = "org.apache.tomcat.websocket.server.WsFilter";

  private final List<FilterMap> filters;
  private final boolean codeOnEveryRequest;

  StaticFiles(Context context) {
    this.filters =
        Arrays.stream(context.findFilterMaps())
            .filter(map -> (map.getDispatcherMapping() & FilterMap.REQUEST) != 0)
            .filter(
                map ->
                    !WEBSOCKET_FILTER.equals(
                        context.findFilterDef(map.getFilterName()).getFilterClass()))
            .toList();
    Valve basic = context.getPipeline().getBasic();
    this.codeOnEveryRequest =
        Arrays.stream(context.getApplicationEventListeners())
                .anyMatch(ServletRequestListener.class::isInstance)
            || Arrays.stream(context.getPipeline().getValves())
                .anyMatch(valve -> valve != basic && !(valve instanceof NonLoginAuthenticator));
  }

  boolean serves(Request request) {
    Wrapper servlet = request.getWrapper();
    if (codeOnEveryRequest
        || servlet == null
        || !DefaultServlet.class.getName().equals(servlet.getServletClass())) {
      return false;
    }
    String path = request.getRequestPathMB().toString();
    return filters.stream().noneMatch(filter -> mayApply(filter, servlet, path));
  }

  private static boolean mayApply(FilterMap filter, Wrapper servlet, String path) {
    return filter.getMatchAllUrlPatterns()
        || filter.getMatchAllServletNames()
        || Arrays.asList(filter.getServletNames()).contains(servlet.getName())
        || Arrays.stream(filter.getURLPatterns()).anyMatch(pattern -> mayMatch(pattern, path));
  }

  private static boolean mayMatch(String pattern, String path) {
    if (pattern.startsWith("*.")) {
      return path.endsWith(pattern.substring(1));
    }
    return path.startsWith(
        pattern.endsWith("/*") ? pattern.substring(0, pattern.length() - 2) : pattern);
  }
}
