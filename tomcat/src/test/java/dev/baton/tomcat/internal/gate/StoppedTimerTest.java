package dev.baton.tomcat.internal.gate;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Waits;
import dev.baton.tomcat.internal.gate.GatedRequest.Checkpoint;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.startup.Tomcat;
import org.apache.catalina.valves.ValveBase;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the gate does before a hold's time limit. Its timer never fires, so speed plays no part. */
class StoppedTimerTest {
  // The types of AJP messages.
  private static final int FORWARD_REQUEST = 2;
  private static final int SEND_HEADERS = 4;
  private static final int GET_BODY_CHUNK = 6;

  private interface Page {
    void serve(Request request, Response response) throws IOException;
  }

  private final Tomcat tomcat = new Tomcat();
  private final ScheduledThreadPoolExecutor clock = new ScheduledThreadPoolExecutor(1);
  private final ReleaseTimer timer = new ReleaseTimer(clock, Thread::new);
  private final CompletableFuture<Void> testEnded = new CompletableFuture<>();
  private final List<Checkpoint> commits = new CopyOnWriteArrayList<>();

  @TempDir Path base;

  @AfterEach
  void stop() throws LifecycleException {
    tomcat.stop();
    tomcat.destroy();
    testEnded.complete(null);
    timer.close();
  }

  @Test
  void aFlushJustBeforeTheReturnNeedsOnlyOneCommit() throws Exception {
    int port =
        start(
            new Connector(),
            (request, response) -> {
              response.getWriter().print("page");
              response.flushBuffer();
            });

    assertThat(new Browser().get(HttpEndpoint.loopback(port), "/").body()).isEqualTo("page");
    assertThat(commits).containsExactly(Checkpoint.END);
  }

  /** Otherwise the timer could write them while the read writes its own message to the socket. */
  @Test
  void heldHeadersLeaveBeforeAnAjpReadAsksForMoreOfTheBody() throws Exception {
    Connector ajp = new Connector("AJP/1.3");
    ajp.setProperty("secretRequired", "false");
    int port =
        start(
            ajp,
            (request, response) -> {
              response.flushBuffer();
              request.getInputStream().readAllBytes();
            });

    try (Socket proxy = new Socket("127.0.0.1", port)) {
      proxy.setSoTimeout((int) Waits.LIMIT.toMillis());
      send(proxy, postOfUnknownLength());
      List<Integer> received = new ArrayList<>();
      while (!received.contains(GET_BODY_CHUNK)) {
        received.add(receiveType(proxy));
      }

      assertThat(received).startsWith(SEND_HEADERS);
      assertThat(commits).containsExactly(Checkpoint.FIRST_BYTE);
    }
  }

  private int start(Connector connector, Page page) throws LifecycleException {
    clock.execute(testEnded::join);
    connector.setPort(0);
    connector.setProperty("address", "127.0.0.1");
    tomcat.setBaseDir(base.toString());
    tomcat.setSilent(true);
    tomcat.setConnector(connector);
    tomcat
        .getEngine()
        .getPipeline()
        .addValve(
            new ValveBase() {
              @Override
              public void invoke(Request request, Response response) throws IOException {
                ResponseGate gate =
                    ResponseGate.install(response.getCoyoteResponse(), new Recorder(), timer);
                try {
                  page.serve(request, response);
                } finally {
                  gate.finish();
                }
              }
            });
    tomcat.addContext("", null);
    tomcat.start();
    return connector.getLocalPort();
  }

  private static byte[] postOfUnknownLength() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.write(FORWARD_REQUEST);
    out.write(4); // POST
    for (String text : List.of("HTTP/1.1", "/", "127.0.0.1", "localhost", "localhost")) {
      out.writeShort(text.length());
      out.write(text.getBytes(US_ASCII));
      out.write(0);
    }
    out.writeShort(80);
    out.writeBoolean(false); // Not secure.
    out.writeShort(0); // No headers.
    out.write(0xFF); // No attributes.
    return bytes.toByteArray();
  }

  private static void send(Socket proxy, byte[] message) throws IOException {
    DataOutputStream out = new DataOutputStream(proxy.getOutputStream());
    out.writeShort(0x1234);
    out.writeShort(message.length);
    out.write(message);
  }

  private static int receiveType(Socket proxy) throws IOException {
    DataInputStream in = new DataInputStream(proxy.getInputStream());
    in.skipNBytes(2);
    return in.readNBytes(in.readUnsignedShort())[0];
  }

  /** A request with a session, whose commits succeed at once. */
  private final class Recorder implements GatedRequest {
    @Override
    public void replicate(Checkpoint checkpoint, boolean wait) {
      commits.add(checkpoint);
    }

    @Override
    public boolean mayUseSession() {
      return true;
    }

    @Override
    public boolean hasNewSets() {
      return false;
    }

    @Override
    public String method() {
      return "GET";
    }

    @Override
    public boolean isAsync() {
      return false;
    }

    @Override
    public Runnable inScope(Runnable task) {
      return task;
    }

    @Override
    public boolean keepsCookie(String header) {
      return false;
    }

    @Override
    public void rejected(RuntimeException cause) {
      throw cause;
    }

    @Override
    public void close() {}
  }
}
