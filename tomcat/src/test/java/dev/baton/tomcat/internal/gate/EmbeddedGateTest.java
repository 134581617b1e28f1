package dev.baton.tomcat.internal.gate;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.state.Field;
import dev.baton.testing.Browser;
import dev.baton.testing.FreePorts;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.Response;
import dev.baton.testing.Waits;
import dev.baton.tomcat.BatonManager;
import dev.baton.tomcat.internal.session.BatonSession;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;
import org.apache.coyote.http11.HeadersTooLargeException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The gate's behaviour where a Tomcat without Baton cannot be the oracle. */
class EmbeddedGateTest {

  private interface Page {
    void serve(HttpServletRequest request, HttpServletResponse response) throws IOException;
  }

  private final Tomcat tomcat = new Tomcat();
  private final Browser user = new Browser();
  private final CompletableFuture<Void> resume = new CompletableFuture<>();
  private Context context;
  private volatile Page page;

  @BeforeEach
  @SuppressWarnings("serial")
  void start(@TempDir Path base) throws Exception {
    tomcat.setBaseDir(base.toString());
    tomcat.setSilent(true);
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    BatonManager manager = new BatonManager();
    FreePorts.cluster().forEach(manager::setProperty);
    manager.setProperty("store", base.resolve("sessions").toString());
    manager.setProperty("stateTransferTimeout", "-1");
    context = tomcat.addContext("", null);
    context.setManager(manager);
    HttpServlet servlet =
        new HttpServlet() {
          @Override
          protected void doGet(HttpServletRequest request, HttpServletResponse response)
              throws IOException {
            page.serve(request, response);
          }
        };
    Tomcat.addServlet(context, "page", servlet).setAsyncSupported(true);
    context.addServletMappingDecoded("/", "page");
    tomcat.start();
  }

  @AfterEach
  void stop() throws Exception {
    resume.complete(null);
    tomcat.stop();
    tomcat.destroy();
  }

  @Test
  void anUnknownSessionIdDoesNotHoldTheResponse() {
    CompletableFuture<String> date = new CompletableFuture<>();
    page =
        (request, response) -> {
          response.getOutputStream().close();
          // Tomcat adds this header as it sends the others.
          date.complete(response.getHeader("Date"));
        };

    get("/;jsessionid=0123456789ABCDEF");

    assertThat(date.join()).isNotNull();
  }

  @Test
  void headersThatAreTooLargeGiveA500WhileTheApplicationRunsOn() {
    page =
        (request, response) -> {
          request.getSession();
          response.setHeader("X-Large", "x".repeat(20_000));
          response.flushBuffer();
          resume.join();
        };

    assertThat(get("/").status()).isEqualTo(500);
  }

  @Test
  void aRequestThatEndsAfterItsApplicationHasStoppedKeepsItsEarlierChange() throws Exception {
    page = (request, response) -> request.getSession().setAttribute("n", new AtomicInteger());
    get("/");
    CompletableFuture<Void> changed = new CompletableFuture<>();
    page =
        (request, response) -> {
          ((AtomicInteger) request.getSession().getAttribute("n")).set(1);
          changed.complete(null);
          resume.join();
        };
    CompletableFuture<Response> running = Waits.inBackground(() -> get("/"));
    changed.get(1, TimeUnit.MINUTES);

    BatonManager manager = (BatonManager) context.getManager();
    manager.stop();
    resume.complete(null);

    assertThat(running.join().status()).isEqualTo(200);
    manager.start();
    page =
        (request, response) -> response.getWriter().print(request.getSession().getAttribute("n"));
    assertThat(get("/").body()).isEqualTo("1");
  }

  @Test
  void anApplicationCanReplaceHeadersThatTurnOutTooLargeAtAWrite() {
    page =
        (request, response) -> {
          request.getSession();
          response.setHeader("X-Large", "x".repeat(20_000));
          try {
            response.getOutputStream().write(new byte[2 * HeldOutput.MAX_BYTES]);
          } catch (HeadersTooLargeException e) {
            response.reset();
            response.getOutputStream().print("second try");
            response.flushBuffer();
          }
        };

    assertThat(get("/").body()).isEqualTo("second try");
  }

  @Test
  void aValueSetWhileStreamingIsCommittedBeforeTheNextWriteWithoutAFlush() {
    CompletableFuture<Boolean> committed = new CompletableFuture<>();
    page =
        (request, response) -> {
          HttpSession session = request.getSession();
          response.getOutputStream().write(new byte[2 * HeldOutput.MAX_BYTES]);
          session.setAttribute("late", "value");
          response.getOutputStream().write(new byte[4 * response.getBufferSize()]);
          committed.complete(live(session.getId()).state().get(Field.attribute("late")) != null);
        };

    get("/");

    assertThat(committed).isCompletedWithValue(true);
  }

  @Test
  void anAsynchronousRequestThatTomcatDropsStopsUsingItsSession() throws Exception {
    CompletableFuture<LiveSession> used = new CompletableFuture<>();
    page =
        (request, response) -> {
          HttpSession session = request.getSession();
          session.setAttribute("early", "value");
          used.complete(live(session.getId()));
          request.startAsync();
          response.getOutputStream().setWriteListener(new FailingListener());
        };

    // The JDK's client would repeat the request, on the same objects, when it gets no response.
    try (Socket client = new Socket("127.0.0.1", tomcat.getConnector().getLocalPort())) {
      client.getOutputStream().write("GET / HTTP/1.0\r\n\r\n".getBytes(US_ASCII));
      LiveSession session = used.get(Waits.LIMIT.toSeconds(), TimeUnit.SECONDS);

      Waits.eventually().until(() -> !session.inUse());
      Waits.eventually().until(() -> session.state().get(Field.attribute("early")) != null);
    }
  }

  /** When {@code onError} throws, Tomcat recycles the request without any further callback. */
  private static final class FailingListener implements WriteListener {
    @Override
    public void onWritePossible() throws IOException {
      throw new IOException("The page failed");
    }

    @Override
    public void onError(Throwable failure) {
      throw new IllegalStateException("Its error handling failed too");
    }
  }

  private LiveSession live(String id) throws IOException {
    return ((BatonSession) context.getManager().findSession(id)).live();
  }

  private Response get(String path) {
    return user.get(HttpEndpoint.loopback(tomcat.getConnector().getLocalPort()), path);
  }
}
