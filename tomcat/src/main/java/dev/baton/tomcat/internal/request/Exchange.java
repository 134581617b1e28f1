package dev.baton.tomcat.internal.request;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.CommitScope;
import dev.baton.core.internal.time.Ticker;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RequestScope;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.catalina.Session;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.util.SessionConfig;
import org.apache.coyote.ActionCode;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One request and its reply: replicates at the right moments, and turns a refusal into a 503. */
final class Exchange implements RequestScope.Owner {
  private static final Logger LOG = LoggerFactory.getLogger(Exchange.class);
  private static final String ATTRIBUTE = Exchange.class.getName();
  private static final long REPORT_PAUSE_MILLIS = 60_000;
  private static final AtomicLong NEXT_REPORT_MILLIS = new AtomicLong();
  private static final String SET_COOKIE = "Set-Cookie";
  private static final byte[] REFUSAL =
      "Your session cannot be reached just now. Please try again.\n"
          .getBytes(StandardCharsets.UTF_8);

  /**
   * Tomcat's accessors would look the session up, and so keep it alive, if it has not been used.
   */
  private static final VarHandle SESSION = sessionField();

  final RequestScope scope;
  final Request request;
  final Response response;

  /** Whether the {@code filter} setting lets this request's reply leave without waiting. */
  boolean filtered;

  private @Nullable RequestStatistics statistics;
  private long startedNanos;
  private long replicationNanos;

  private volatile boolean refused;

  /** Tomcat reuses its request and response objects once this is set. */
  private volatile boolean finished;

  Exchange(Request request, Response response) {
    this.scope = new RequestScope(request, this);
    this.request = request;
    this.response = response;
  }

  private static VarHandle sessionField() {
    try {
      return MethodHandles.privateLookupIn(Request.class, MethodHandles.lookup())
          .findVarHandle(Request.class, "session", Session.class);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Baton does not support this version of Tomcat", e);
    }
  }

  /** Returns the exchange of the request that this thread is running, if Baton has seen it. */
  static @Nullable Exchange of(ServletRequest request) {
    if (request.getAttribute(ATTRIBUTE) instanceof Exchange exchange) {
      return exchange;
    }
    RequestScope current = RequestScope.current();
    return current == null ? null : (Exchange) current.owner();
  }

  static @Nullable Exchange ofAsync(ServletRequest request) {
    return request.getAttribute(ATTRIBUTE) instanceof Exchange exchange ? exchange : null;
  }

  /** Lets the exchange be found from the threads on which the request goes on. */
  void goAsync() {
    if (ofAsync(request) == null) {
      request.setAttribute(ATTRIBUTE, this);
    }
  }

  /** Returns once the changes so far are replicated, or the reply has been turned into a 503. */
  void replicate(CommitScope depth) {
    if (refused || finished) {
      return;
    }
    long start = statistics == null ? 0 : System.nanoTime();
    try {
      for (BatonSession session : sessions()) {
        CompletableFuture<Void> confirmation = session.live().commit(depth);
        if (!filtered) {
          Futures.await(confirmation);
        }
      }
    } catch (SessionUnavailableException e) {
      refuse(e);
    }
    replicationNanos += statistics == null ? 0 : System.nanoTime() - start;
  }

  void measureInto(RequestStatistics target) {
    if (statistics == null) {
      statistics = target;
      startedNanos = System.nanoTime();
    }
  }

  /** The application is done with the request, and the rest of the reply is about to leave. */
  void finish() {
    if (!finished) {
      replicate(CommitScope.ALL);
      List<BatonSession> used = sessions();
      used.forEach(BatonSession::settled);
      finished = true;
      if (statistics != null) {
        long foreign =
            used.stream().filter(s -> s.getManager().getContext() != request.getContext()).count();
        statistics.record(
            System.nanoTime() - startedNanos, replicationNanos, used.size(), foreign, filtered);
      }
    }
  }

  private List<BatonSession> sessions() {
    if ((Session) SESSION.get(request) instanceof BatonSession session) {
      scope.use(session);
    }
    return scope.used();
  }

  /** Whether the application's reply has been withdrawn, so that its further output is dropped. */
  boolean isRefused() {
    return refused;
  }

  /** Withdraws the application's reply. The client must not take it as a confirmation. */
  @Override
  public void refuse(SessionUnavailableException cause) {
    if (refused) {
      return;
    }
    refused = true;
    report(cause);
    if (response.isCommitted()) {
      response.getCoyoteResponse().action(ActionCode.CLOSE_NOW, cause);
      return;
    }
    // An id change may have taken effect, and without its cookie the user would lose the session.
    // A session that was refused at birth is another matter: its cookie would lead nowhere.
    boolean exists = sessions().stream().anyMatch(session -> !session.live().state().isEmpty());
    String prefix = SessionConfig.getSessionCookieName(request.getContext()) + "=";
    List<String> cookies =
        response.getHeaders(SET_COOKIE).stream()
            .filter(cookie -> exists && cookie.startsWith(prefix))
            .toList();
    response.setSuspended(false);
    response.reset();
    response.resetError();
    cookies.forEach(cookie -> response.addHeader(SET_COOKIE, cookie));
    response.setStatus(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
    response.setHeader("Retry-After", "1");
    response.setHeader("Cache-Control", "no-store");
    response.setContentType("text/plain;charset=UTF-8");
    try {
      // Sent at once, so that nothing the application still does can alter it.
      // It bypasses the stream and the writer, either of which the application may ask for next.
      response.setContentLength(REFUSAL.length);
      response.getCoyoteResponse().doWrite(ByteBuffer.wrap(REFUSAL));
      response.finishResponse();
    } catch (IOException e) {
      LOG.debug("The client left before its 503", e);
    }
  }

  private static void report(SessionUnavailableException cause) {
    long now = Ticker.SYSTEM.millis();
    long due = NEXT_REPORT_MILLIS.get();
    if (now >= due && NEXT_REPORT_MILLIS.compareAndSet(due, now + REPORT_PAUSE_MILLIS)) {
      LOG.warn(
          "A request gets 503. {}. Further ones are only counted for a minute.",
          cause.getMessage());
    }
  }
}
