package dev.baton.runtime.internal.status;

import static java.net.HttpURLConnection.HTTP_OK;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Objects;

/**
 * The status page. It is static: its script fetches the JSON and inserts the values as text. The
 * style and the script are inline, and the content security policy allows only them, by hash.
 */
final class StatusPage {
  static final StatusResponse RESPONSE = assemble();

  private StatusPage() {}

  private static StatusResponse assemble() {
    String style = read("page.css");
    String script = read("format.js") + read("plots.js") + read("view.js") + read("poll.js");
    String html =
        read("page.html")
            .replace("<style></style>", "<style>" + style + "</style>")
            .replace("<script></script>", "<script type=\"module\">" + script + "</script>");
    String policy =
        String.join(
            "; ",
            StatusResponse.DENY_ALL,
            "style-src " + hash(style),
            "script-src " + hash(script),
            "connect-src 'self'",
            "img-src data:",
            "require-trusted-types-for 'script'");
    return StatusResponse.of(HTTP_OK, "text/html;charset=UTF-8", html)
        .with(StatusResponse.POLICY_HEADER, policy);
  }

  private static String read(String name) {
    try (InputStream in =
        Objects.requireNonNull(StatusPage.class.getResourceAsStream(name), name)) {
      // A browser hashes the text without the carriage returns that a checkout on Windows adds.
      return new String(in.readAllBytes(), UTF_8).replace("\r", "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String hash(String text) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8));
      return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }
}
