package dev.baton.tomcat.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;

/** A whole reply. It never goes through {@code sendError}, which would run the application. */
record Reply(int status, String type, String body, Map<String, String> headers) {
  static final String POLICY_HEADER = "Content-Security-Policy";
  static final String ALLOW_NOTHING =
      "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private static final Map<String, String> ALWAYS =
      Map.ofEntries(
          Map.entry(POLICY_HEADER, ALLOW_NOTHING),
          Map.entry("Cache-Control", "no-store"),
          Map.entry("X-Content-Type-Options", "nosniff"),
          Map.entry("Cross-Origin-Resource-Policy", "same-origin"));

  static Reply of(int status, String type, String body) {
    return new Reply(status, type, body, ALWAYS);
  }

  static Reply text(int status, String line) {
    return of(status, "text/plain;charset=UTF-8", line + "\n");
  }

  Reply with(String header, String value) {
    Map<String, String> all = new HashMap<>(headers);
    all.put(header, value);
    return new Reply(status, type, body, all);
  }

  void send(Request request, Response response) throws IOException {
    byte[] bytes = body.getBytes(UTF_8);
    response.setStatus(status);
    headers.forEach(response::setHeader);
    response.setContentType(type);
    response.setContentLength(bytes.length);
    if (!request.getMethod().equals("HEAD")) {
      response.getOutputStream().write(bytes);
    }
  }
}
