package dev.baton.clustertest.boundary;

import static dev.baton.testing.Unchecked.unchecked;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.boundary.app.ScriptServlet;
import dev.baton.testing.Waits;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** A reply that is arriving. A test can wait for its first byte, its last, or the request's end. */
public final class Reply implements AutoCloseable {
  private final String request;
  private final Socket socket;
  private final Duration limit;
  private final CompletableFuture<Integer> status = new CompletableFuture<>();
  private final CompletableFuture<String> body = new CompletableFuture<>();
  private final CompletableFuture<?> end;

  Reply(String request, Socket socket, Duration limit, Consumer<String> newSessionId) {
    this.request = request;
    this.socket = socket;
    this.limit = limit;
    this.end = Waits.inBackground(() -> read(newSessionId));
  }

  /** Waits for the headers. */
  public int status() {
    return await(status, "the first byte");
  }

  public void awaitFirstByte() {
    assertThat(status()).as("the status of %s", request).isEqualTo(200);
  }

  void awaitLastByte() {
    await(body, "the last byte");
  }

  boolean isComplete() {
    return body.isDone();
  }

  /**
   * Waits for the request's end, and returns whether its connection closed before the last byte.
   */
  public boolean wasCut() {
    awaitEnd();
    return body.isCompletedExceptionally();
  }

  /** Sends a part of the request's body. */
  public void upload(String part) {
    unchecked(
        () -> {
          socket.getOutputStream().write(part.getBytes(UTF_8));
          return null;
        });
  }

  /** Waits for the whole of a successful reply, and returns what the script printed. */
  public String text() {
    awaitFirstByte();
    return await(body, "the last byte").replace(ScriptServlet.FILLER, "");
  }

  /** Waits until Tomcat has closed the connection, which it does once the request has ended. */
  public void awaitEnd() {
    await(end, "the end");
  }

  private <T> T await(CompletableFuture<T> future, String what) {
    try {
      return future.get(limit.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException | ExecutionException | TimeoutException e) {
      throw new AssertionError("Did not get %s of %s: %s".formatted(what, request, e), e);
    }
  }

  private Void read(Consumer<String> newSessionId) {
    try (socket) {
      InputStream in = new BufferedInputStream(socket.getInputStream());
      int code = Integer.parseInt(line(in).split(" ")[1]);
      Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      for (String line = line(in); !line.isEmpty(); line = line(in)) {
        String[] header = line.split(": ", 2);
        headers.put(header[0], header[1]);
      }
      if (headers.containsKey("Set-Cookie")) {
        newSessionId.accept(headers.get("Set-Cookie").split("[=;]")[1]);
      }
      status.complete(code);
      String length = headers.get("Content-Length");
      body.complete(length == null ? chunks(in) : text(in, Integer.parseInt(length)));
      in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      status.completeExceptionally(e);
      body.completeExceptionally(e);
    }
    return null;
  }

  private static String chunks(InputStream in) throws IOException {
    StringBuilder text = new StringBuilder();
    int length;
    do {
      length = Integer.parseInt(line(in), 16);
      text.append(text(in, length));
      line(in);
    } while (length > 0);
    return text.toString();
  }

  private static String text(InputStream in, int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    if (bytes.length < length) {
      throw new EOFException("The connection was cut");
    }
    return new String(bytes, UTF_8);
  }

  private static String line(InputStream in) throws IOException {
    StringBuilder line = new StringBuilder();
    for (String next = text(in, 1); !next.equals("\n"); next = text(in, 1)) {
      line.append(next);
    }
    return line.toString().strip();
  }

  @Override
  public void close() {
    unchecked(
        () -> {
          socket.close();
          return null;
        });
  }
}
