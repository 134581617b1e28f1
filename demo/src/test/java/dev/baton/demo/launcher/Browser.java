package dev.baton.demo.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Uses the shop as a browser would, with one cookie for all ports. */
final class Browser {
  String cookie = "none=yet";
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private String page = "";

  Browser open(int port) throws Exception {
    page = get(port, "");
    return this;
  }

  /** Returns the body of a reply that must succeed, and leaves the open page as it is. */
  String get(int port, String path) throws Exception {
    HttpResponse<String> response = send(request(port, path));
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return response.body();
  }

  /** Submits a form of the open page, and follows the redirect. */
  void submit(int port, String action, String field, String value) throws Exception {
    String form = "token=" + token() + "&" + field + "=" + URLEncoder.encode(value, UTF_8);
    assertThat(post(port, action, form)).isEqualTo(303);
    open(port);
  }

  int post(int port, String action, String form) throws Exception {
    return send(request(port, action)
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(BodyPublishers.ofString(form)))
        .statusCode();
  }

  String token() {
    return find("name=\"token\" value=\"([^\"]+)");
  }

  /** The text of an element of the open page, or empty if there is none. */
  String text(String id) {
    return find("id=\"" + id + "\">([^<]*)");
  }

  private String find(String regex) {
    Matcher matcher = Pattern.compile(regex).matcher(page);
    return matcher.find() ? matcher.group(1) : "";
  }

  private HttpRequest.Builder request(int port, String path) {
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/" + path))
        .timeout(Duration.ofSeconds(30))
        .header("Cookie", cookie);
  }

  private HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
    HttpResponse<String> response = client.send(request.build(), BodyHandlers.ofString());
    response.headers().allValues("Set-Cookie").forEach(set -> cookie = set.split(";")[0]);
    return response;
  }
}
