package dev.baton.clustertest.harness;

import static dev.baton.clustertest.harness.Disk.unchecked;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.baton.clustertest.app.Steps;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * One user. It sends its cookies to every node and path, follows no redirect, and throws {@link
 * UncheckedIOException} if a request gets no whole reply.
 */
public final class Browser {
  private static final String SESSION_COOKIE = "JSESSIONID";

  private final Map<String, String> cookies = new ConcurrentHashMap<>();
  private final String app;

  /** A user of the application {@code /app}. */
  public Browser() {
    this("/app");
  }

  /** A user whose steps go to the given context path. */
  public Browser(String app) {
    this.app = app;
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
    Browser other = new Browser(app);
    other.cookies.put(SESSION_COOKIE, id);
    return other;
  }

  /** Another browser, which begins with this one's session cookie. */
  public Browser copy() {
    return withSessionId(sessionId());
  }

  /** Runs {@link Steps} in one request, which must succeed, and returns what they printed. */
  public String run(Node node, String... steps) {
    return attempt(node, steps).text();
  }

  /** Runs {@link Steps} in one request. It is a POST, which the client never repeats by itself. */
  public Reply attempt(Node node, String... steps) {
    return post(node, app + "/steps", form("step", steps));
  }

  public Reply get(Node node, String path) {
    return send(node, HttpRequest.newBuilder(node.uri(path)));
  }

  public Reply post(Node node, String path, String form) {
    return send(
        node,
        HttpRequest.newBuilder(node.uri(path))
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(HttpRequest.BodyPublishers.ofString(form)));
  }

  public Reply send(Node node, HttpRequest.Builder request) {
    if (!cookies.isEmpty()) {
      request.header("Cookie", cookieHeader());
    }
    HttpRequest built = request.timeout(Waits.LIMIT).build();
    HttpResponse<String> response =
        unchecked(() -> node.client().send(built, HttpResponse.BodyHandlers.ofString()));
    for (String header : response.headers().allValues("Set-Cookie")) {
      String[] cookie = header.split(";", 2)[0].split("=", 2);
      // A server deletes a cookie by sending it empty.
      cookies.compute(cookie[0], (name, old) -> cookie[1].isEmpty() ? null : cookie[1]);
    }
    return new Reply(response.statusCode(), response.headers(), response.body());
  }

  /** Sends a GET on a socket of its own, for tests that watch a reply arrive. */
  public Socket open(Node node, String path, String... headers) throws IOException {
    List<String> lines = new ArrayList<>(List.of("GET " + path + " HTTP/1.1", "Host: localhost"));
    if (!cookies.isEmpty()) {
      lines.add("Cookie: " + cookieHeader());
    }
    lines.addAll(List.of(headers));
    Socket socket = new Socket(node.address(), node.http().getPort());
    socket.setSoTimeout((int) Waits.LIMIT.toMillis());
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
