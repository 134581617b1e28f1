package dev.baton.testing;

import static dev.baton.testing.Unchecked.unchecked;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * One user's HTTP client. It sends its cookies to every server and path, as if all were behind one
 * load balancer. It follows no redirect, and throws {@link UncheckedIOException} if a request gets
 * no complete response. Several threads may use it at once, as with {@link Waits#inBackground}.
 *
 * <pre>{@code
 * HttpEndpoint server = HttpEndpoint.loopback(port);
 * Browser user = new Browser();
 * user.post(server, "/cart", Browser.form("item", "tea"));
 * assertThat(user.get(server, "/cart").text()).contains("tea");
 * }</pre>
 */
public final class Browser {
  private static final String SESSION_COOKIE = "JSESSIONID";

  private final Map<String, String> cookies = new ConcurrentHashMap<>();
  private final String contextPath;
  private volatile Duration timeout = Waits.LIMIT;

  public Browser() {
    this("/app");
  }

  /** A user whose {@link #run steps} go to this context path instead of {@code /app}. */
  public Browser(String contextPath) {
    this.contextPath = contextPath;
  }

  /** Sets how long to wait for a response. The default is {@link Waits#LIMIT}. */
  public Browser timeout(Duration limit) {
    timeout = limit;
    return this;
  }

  /** The session cookie, or null. */
  public String sessionId() {
    return cookies.get(SESSION_COOKIE);
  }

  /** A cookie's value, or null. */
  public String cookie(String name) {
    return cookies.get(name);
  }

  public void setCookie(String name, String value) {
    cookies.put(name, value);
  }

  /** Another browser, which presents the given id. */
  public Browser withSessionId(String id) {
    Browser other = new Browser(contextPath);
    other.cookies.put(SESSION_COOKIE, id);
    return other;
  }

  /** Another browser, which begins with this one's session cookie. */
  public Browser copy() {
    return withSessionId(sessionId());
  }

  /** The headers are given as name, value, name, value and so on. */
  public Response get(HttpEndpoint server, String path, String... headers) {
    HttpRequest.Builder request = HttpRequest.newBuilder(server.uri(path));
    return send(server, headers.length == 0 ? request : request.headers(headers));
  }

  /** Submits a form whose fields are already encoded, for example by {@link #form}. */
  public Response post(HttpEndpoint server, String path, String form) {
    return send(
        server,
        HttpRequest.newBuilder(server.uri(path))
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(HttpRequest.BodyPublishers.ofString(form)));
  }

  public Response send(HttpEndpoint server, HttpRequest.Builder request) {
    if (!cookies.isEmpty()) {
      request.header("Cookie", cookieHeader());
    }
    HttpRequest built = request.timeout(timeout).build();
    HttpResponse<String> response =
        unchecked(() -> server.client().send(built, HttpResponse.BodyHandlers.ofString()));
    for (String header : response.headers().allValues("Set-Cookie")) {
      String[] cookie = header.split(";", 2)[0].split("=", 2);
      // A server deletes a cookie by sending it empty.
      cookies.compute(cookie[0], (name, old) -> cookie[1].isEmpty() ? null : cookie[1]);
    }
    return new Response(response.statusCode(), response.headers(), response.body());
  }

  /** Like {@link #attempt}, but the request must succeed. Returns what the steps printed. */
  public String run(HttpEndpoint server, String... steps) {
    return attempt(server, steps).text();
  }

  /**
   * Has {@code dev.baton.testing.app.StepServlet} run steps such as {@code set x 1} in one request.
   * It is a POST, which the client never repeats by itself.
   */
  public Response attempt(HttpEndpoint server, String... steps) {
    return post(server, contextPath + "/steps", form("step", steps));
  }

  /** Sends a GET on a socket of its own, for tests that watch a response arrive. */
  public Socket open(HttpEndpoint server, String path, String... headerLines) throws IOException {
    return open("GET", server, path, headerLines);
  }

  /** The same with any method. The caller writes the body, if the headers announce one. */
  public Socket open(String method, HttpEndpoint server, String path, String... headerLines)
      throws IOException {
    List<String> lines =
        new ArrayList<>(List.of(method + " " + path + " HTTP/1.1", "Host: localhost"));
    if (!cookies.isEmpty()) {
      lines.add("Cookie: " + cookieHeader());
    }
    lines.addAll(List.of(headerLines));
    URI root = server.uri("/");
    Socket socket = new Socket(root.getHost(), root.getPort());
    socket.setSoTimeout((int) timeout.toMillis());
    socket.getOutputStream().write((String.join("\r\n", lines) + "\r\n\r\n").getBytes(UTF_8));
    return socket;
  }

  private String cookieHeader() {
    return cookies.entrySet().stream().map(Object::toString).collect(joining("; "));
  }

  /** Encodes the values of one parameter. */
  public static String form(String name, String... values) {
    return Arrays.stream(values)
        .map(value -> name + "=" + URLEncoder.encode(value, UTF_8))
        .collect(joining("&"));
  }
}
