package dev.baton.tomcat.internal.status;

import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static java.util.regex.Pattern.CASE_INSENSITIVE;

import java.util.Collections;
import java.util.regex.Pattern;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.connector.Request;
import org.apache.coyote.ajp.AbstractAjpProtocol;
import org.jspecify.annotations.Nullable;

/**
 * Admits requests that began on this machine. A proxy on this machine also calls from loopback, so
 * any sign of one refuses a request. No header can ever admit one.
 */
final class Loopback {
  private static final String V4 = "127(\\.\\d{1,3}){3}";
  private static final String V6 = "(::1|0:0:0:0:0:0:0:1)";
  private static final Pattern ADDRESS = Pattern.compile(V4 + "|" + V6 + "(%.+)?");

  /** Never resolved: a page from elsewhere can make its own name resolve to loopback. */
  private static final Pattern HOST =
      Pattern.compile("(localhost|" + V4 + "|\\[" + V6 + "])(:\\d+)?", CASE_INSENSITIVE);

  private static final Pattern PROXY_HEADER =
      Pattern.compile(
          "via|.*forwarded.*|.*(real|client|connecting)-ip|x-(original|envoy)-.*",
          CASE_INSENSITIVE);

  private Loopback() {}

  /** Returns null if the request may pass. */
  static @Nullable Reply refusal(Request request) {
    String doubt = doubt(request);
    return doubt == null
        ? null
        : Reply.text(
            SC_FORBIDDEN,
            "This is open only to requests that come straight from the same machine, and this one "
                + doubt
                + ". For access from elsewhere, set statusRole.");
  }

  private static @Nullable String doubt(Request request) {
    Connector connector = request.getConnector();
    String host = request.getHeader("Host");
    if (!matches(ADDRESS, request.getPeerAddr())) {
      return "is not from a loopback address";
    } else if (connector.getProtocolHandler() instanceof AbstractAjpProtocol
        || connector.getProxyName() != null
        || connector.getProxyPort() != 0) {
      return "came through a connector for proxies";
    } else if (isRewritten(request)
        || Collections.list(request.getHeaderNames()).stream()
            .anyMatch(PROXY_HEADER.asMatchPredicate())) {
      return "has a proxy's header";
    } else if ("HTTP/1.0".equals(request.getProtocol())) {
      // All that gives nginx away where it has been told to add no header.
      return "uses HTTP/1.0, as proxies do";
    } else if (!matches(HOST, request.getServerName()) || (host != null && !matches(HOST, host))) {
      return "names a host other than localhost or a loopback address";
    }
    return null;
  }

  /**
   * Whether a valve has replaced the client's address. RemoteIpValve removes the header that it has
   * used, and takes the 127.0.0.1 that a client claims if that client's own address is private. The
   * text is then equal to the connector's, and only its identity tells.
   */
  @SuppressWarnings("ReferenceEquality")
  private static boolean isRewritten(Request request) {
    return request.getRemoteAddr() != request.getCoyoteRequest().remoteAddr().toString();
  }

  private static boolean matches(Pattern pattern, @Nullable String text) {
    return text != null && pattern.matcher(text).matches();
  }
}
