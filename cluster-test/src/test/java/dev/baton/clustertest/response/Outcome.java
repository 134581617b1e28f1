package dev.baton.clustertest.response;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.baton.clustertest.response.client.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.CRC32;

/**
 * What a {@link Visit} found.
 *
 * @param notes what the application saw
 * @param countOnPeer null unless the visit watched a peer
 * @param encodings how often the fetched value was encoded
 * @param allocatedBytes what the request's first thread allocated inside the application
 */
record Outcome(
    String context,
    Reply reply,
    boolean connectionReused,
    List<String> notes,
    String countOnPeer,
    int encodings,
    long allocatedBytes) {
  private static final int MAX_SHOWN_BYTES = 4000;

  /** These depend on the time of the request or of the deployment, or on chance. */
  private static final Pattern VARYING =
      Pattern.compile("(?<=\\bdate: |last-modified: |etag: )[^\\]]*|(?<=JSESSIONID=)\\w+");

  /** All that the client and the application could observe, in a form that can be compared. */
  List<String> observations() {
    List<String> lines = new ArrayList<>();
    reply.interim().forEach(head -> lines.add("interim " + masked(head)));
    lines.add("status " + reply.status());
    reply.headers().forEach(header -> lines.add("header " + masked(header)));
    lines.add("body " + body());
    reply.trailers().forEach(trailer -> lines.add("trailer " + trailer));
    lines.add("end " + reply.state());
    lines.add("connection reused " + connectionReused);
    notes.forEach(note -> lines.add("application " + note));
    return lines;
  }

  private String masked(String text) {
    return VARYING.matcher(text).replaceAll("*").replace(context.substring(1), "context");
  }

  private String body() {
    String text = reply.text();
    if (text.length() <= MAX_SHOWN_BYTES) {
      return text.replace(context.substring(1), "context");
    }
    CRC32 checksum = new CRC32();
    checksum.update(text.getBytes(ISO_8859_1));
    return "of %d bytes with the checksum %x".formatted(text.length(), checksum.getValue());
  }
}
