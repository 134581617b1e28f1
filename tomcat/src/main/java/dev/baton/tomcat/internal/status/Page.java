package dev.baton.tomcat.internal.status;

import static jakarta.servlet.http.HttpServletResponse.SC_OK;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Objects;

/**
 * The page, which is the same for everybody: its script fetches the JSON and writes it as text.
 * Style and script are inside it, and its policy allows just those two, by their hashes.
 */
final class Page {
  private static final Reply REPLY = assemble();

  private Page() {}

  static Reply reply() {
    return REPLY;
  }

  private static Reply assemble() {
    String style = read("page.css");
    String script = read("format.js") + read("plots.js") + read("view.js") + read("poll.js");
    String html =
        read("page.html")
            .replace("<style></style>", "<style>" + style + "</style>")
            .replace("<script></script>", "<script type=\"module\">" + script + "</script>");
    String policy =
        String.join(
            "; ",
            Reply.ALLOW_NOTHING,
            "style-src " + hash(style),
            "script-src " + hash(script),
            "connect-src 'self'",
            "img-src data:",
            "require-trusted-types-for 'script'");
    return Reply.of(SC_OK, "text/html;charset=UTF-8", html).with(Reply.POLICY_HEADER, policy);
  }

  private static String read(String name) {
    try (InputStream in = Objects.requireNonNull(Page.class.getResourceAsStream(name), name)) {
      // A browser hashes the text without the returns that a checkout on Windows adds.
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
