package dev.baton.demo.launcher;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds out by visiting the shop whether nodes share their sessions. */
final class SharingProbe {
  private static final Duration REQUEST_LIMIT = Duration.ofSeconds(5);
  private static final Pattern TOKEN = Pattern.compile("name=\"token\" value=\"([^\"]+)\"");

  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  /** A session, known by the token in its forms. */
  private record ShopSession(String cookie, String token) {}

  /** Whether Tomcat answers without the shop, as it does after a failed deployment. */
  boolean isShopMissing(Node node) throws InterruptedException {
    try {
      return send(request(node, "shop.css")).statusCode() == HttpURLConnection.HTTP_NOT_FOUND;
    } catch (IOException notYetUp) {
      return false;
    }
  }

  /** Whether a session that begins on one node is found on all the others. */
  boolean sharesSessions(Node origin, List<Node> others) throws InterruptedException {
    try {
      ShopSession begun = open(origin, "");
      try {
        for (Node other : others) {
          ShopSession found = open(other, begun.cookie());
          if (!found.token().equals(begun.token())) {
            logOut(other, found);
            return false;
          }
        }
        return true;
      } finally {
        logOut(origin, begun);
      }
    } catch (IOException notYetUp) {
      return false;
    }
  }

  private ShopSession open(Node node, String cookie) throws IOException, InterruptedException {
    HttpRequest.Builder request = request(node, "");
    HttpResponse<String> page = send(cookie.isEmpty() ? request : request.header("Cookie", cookie));
    Matcher token = TOKEN.matcher(page.body());
    if (!token.find()) {
      throw new IOException(node.name + " answered with status " + page.statusCode());
    }
    String set = page.headers().firstValue("Set-Cookie").orElse(cookie);
    return new ShopSession(set.replaceFirst(";.*", ""), token.group(1));
  }

  private void logOut(Node node, ShopSession session) throws IOException, InterruptedException {
    send(
        request(node, "logout")
            .header("Cookie", session.cookie())
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(BodyPublishers.ofString("token=" + session.token())));
  }

  private static HttpRequest.Builder request(Node node, String path) {
    return HttpRequest.newBuilder(node.url().resolve(path)).timeout(REQUEST_LIMIT);
  }

  private HttpResponse<String> send(HttpRequest.Builder request)
      throws IOException, InterruptedException {
    return client.send(request.build(), BodyHandlers.ofString());
  }
}
