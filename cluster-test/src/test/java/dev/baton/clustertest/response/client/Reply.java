package dev.baton.clustertest.response.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;

/** What has arrived of a reply. A header is a line such as {@code content-length: 5}. */
public final class Reply {
  /** How far the reply has come. */
  public enum State {
    OPEN,
    /** The protocol has marked its end. */
    ENDED,
    /** It has no length and no end mark, and the server closed the connection. */
    CLOSED,
    /** The server closed the connection or reset the stream before the end. */
    CUT
  }

  private static final int MAX_KEPT_BYTES = 4 << 20;

  private final boolean answersHead;
  private final List<String> interim = new ArrayList<>();
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();
  private List<String> headers = List.of();
  private List<String> trailers = List.of();
  private int status;
  private long length = -1;
  private long received;
  private State state = State.OPEN;

  Reply(Call call) {
    answersHead = call.method().equals("HEAD");
  }

  void addHead(int code, List<String> lines) {
    if (code < 200 && code != 101) {
      interim.add(code + " " + lines);
      return;
    }
    status = code;
    headers = lines;
    String declared = header("content-length");
    if (answersHead || code == 204 || code == 304) {
      length = 0;
    } else if (declared != null) {
      length = Long.parseLong(declared);
    }
  }

  void addBody(byte[] bytes, int offset, int count) {
    received += count;
    if (received <= MAX_KEPT_BYTES) {
      body.write(bytes, offset, count);
    }
  }

  void addTrailers(List<String> lines) {
    trailers = lines;
  }

  void end(State how) {
    state = how;
  }

  /** The length of the body, or -1 if the head does not tell. */
  long length() {
    return length;
  }

  public State state() {
    return state;
  }

  public boolean hasHead() {
    return status != 0;
  }

  /**
   * Whether a client could act on the reply as a complete one. A proxy passes on the last byte of a
   * declared length without waiting for the end mark of HTTP/2 or AJP.
   */
  public boolean isWhole() {
    return state == State.ENDED || state == State.CLOSED || (length >= 0 && received >= length);
  }

  public int status() {
    return status;
  }

  /** The informational responses, such as 100 and 103. */
  public List<String> interim() {
    return interim;
  }

  public List<String> headers() {
    return headers;
  }

  /** Returns null if there is no such header. */
  public String header(String name) {
    return headers.stream()
        .filter(line -> line.startsWith(name + ": "))
        .map(line -> line.substring(name.length() + 2))
        .findFirst()
        .orElse(null);
  }

  public List<String> trailers() {
    return trailers;
  }

  /** The number of body bytes so far, before decompression. */
  public long received() {
    return received;
  }

  /** Up to 4 MiB of the body so far, decompressed, with one character for each byte. */
  public String text() {
    if (!"gzip".equals(header("content-encoding")) || received == 0) {
      return body.toString(ISO_8859_1);
    }
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(body.toByteArray()), 8192)) {
      in.transferTo(plain);
    } catch (EOFException unfinished) {
      return plain.toString(ISO_8859_1) + " (unfinished gzip)";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return plain.toString(ISO_8859_1);
  }

  @Override
  public String toString() {
    return "%s %d %s and %d bytes".formatted(state, status, headers, received);
  }
}
