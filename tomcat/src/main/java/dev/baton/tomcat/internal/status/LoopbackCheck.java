package dev.baton.tomcat.internal.status;

import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static java.util.regex.Pattern.CASE_INSENSITIVE;

import dev.baton.runtime.internal.status.StatusResponse;
import dev.baton.tomcat.internal.catalina.TomcatInternals;
import java.util.Collections;
import java.util.regex.Pattern;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.connector.Request;
import org.apache.coyote.ajp.AbstractAjpProtocol;
import org.jspecify.annotations.Nullable;

/**
 * Allows only requests that started on this machine. A proxy on this machine also connects from
 * loopback, so any sign of a proxy rejects the request. No header can make a request pass.
 */
final class LoopbackCheck {
  private static final String V4 = "127(\\.\\d{1,3}){3}";
  private static final String V6 = "(::1|0:0:0:0:0:0:0:1)";
  private static final Pattern ADDRESS = Pattern.compile(V4 + "|" + V6 + "(%.+)?");

  /** Never resolved: with DNS rebinding, another site's name can resolve to loopback. */
  private static final Pattern HOST =
      Pattern.compile("(localhost|" + V4 + "|\\[" + V6 + "])(:\\d+)?", CASE_INSENSITIVE);

  private static final Pattern PROXY_HEADER =
      Pattern.compile(
          "via|.*forwarded.*|.*(real|client|connecting)-ip|x-(original|envoy)-.*",
          CASE_INSENSITIVE);

  private LoopbackCheck() {}

  /** Returns null if the request may pass. */
  static @Nullable StatusResponse rejection(Request request) {
    String reason = reasonToReject(request);
    return reason == null
        ? null
        : StatusResponse.text(
            SC_FORBIDDEN,
            "The status is open only to requests that come directly from the same machine, and this one "
                + reason
                + ". For access from elsewhere, set statusRole.");
  }

  private static @Nullable String reasonToReject(Request request) {
    Connector connector = request.getConnector();
    String host = request.getHeader("Host");
    if (!matches(ADDRESS, request.getPeerAddr())) {
      return "is not from a loopback address";
    } else if (connector.getProtocolHandler() instanceof AbstractAjpProtocol
        || connector.getProxyName() != null
        || connector.getProxyPort() != 0) {
      return "came through a connector for proxies";
    } else if (TomcatInternals.isRemoteAddressReplaced(request)
        || Collections.list(request.getHeaderNames()).stream()
            .anyMatch(PROXY_HEADER.asMatchPredicate())) {
      return "has a proxy's header";
    } else if ("HTTP/1.0".equals(request.getProtocol())) {
      // This is the only sign of an nginx that is configured to add no header.
      return "uses HTTP/1.0, as proxies do";
    } else if (!matches(HOST, request.getServerName()) || (host != null && !matches(HOST, host))) {
      return "names a host other than localhost or a loopback address";
    }
    return null;
  }

  private static boolean matches(Pattern pattern, @Nullable String text) {
    return text != null && pattern.matcher(text).matches();
  }
}
