package dev.baton.tomcat.internal.request;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.text.LogThrottle;
import dev.baton.core.internal.time.Ticker;
import dev.baton.tomcat.internal.catalina.TomcatInternals;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RequestScope;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.util.SessionConfig;
import org.apache.coyote.ActionCode;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One request and its response. It commits the request's sessions, and turns a failure into a 503.
 */
final class ReplicatedRequest implements RequestScope.Owner {
  private static final Logger LOG = LoggerFactory.getLogger(ReplicatedRequest.class);
  private static final String ATTRIBUTE = ReplicatedRequest.class.getName();
  private static final LogThrottle WARNINGS = new LogThrottle(Duration.ofMinutes(1));
  private static final String SET_COOKIE = "Set-Cookie";
  private static final byte[] UNAVAILABLE_BODY =
      "Your session cannot be reached just now. Please try again.\n"
          .getBytes(StandardCharsets.UTF_8);

  final RequestScope scope;
  final Request request;
  final Response response;

  /** Whether the {@code filter} setting lets this request's response leave without waiting. */
  boolean filtered;

  private @Nullable RequestStatistics statistics;
  private long startedNanos;
  private long replicationNanos;

  private volatile boolean rejected;

  /** Tomcat reuses its request and response objects once this is set. */
  private volatile boolean finished;

  ReplicatedRequest(Request request, Response response) {
    this.scope = new RequestScope(request, this);
    this.request = request;
    this.response = response;
  }

  /** Returns the request that this thread is running, if Baton has seen it. */
  static @Nullable ReplicatedRequest of(ServletRequest request) {
    if (request.getAttribute(ATTRIBUTE) instanceof ReplicatedRequest replicated) {
      return replicated;
    }
    RequestScope current = RequestScope.current();
    return current == null ? null : (ReplicatedRequest) current.owner();
  }

  static @Nullable ReplicatedRequest ofAsync(ServletRequest request) {
    return request.getAttribute(ATTRIBUTE) instanceof ReplicatedRequest replicated
        ? replicated
        : null;
  }

  /** Lets the threads that continue the request find this object. */
  void goAsync() {
    if (ofAsync(request) == null) {
      request.setAttribute(ATTRIBUTE, this);
    }
  }

  /** Returns once the changes so far are replicated, or the response has been turned into a 503. */
  void replicate(CommitScope depth) {
    if (rejected || finished) {
      return;
    }
    long start = statistics == null ? 0 : System.nanoTime();
    try {
      for (RequestScope.Use use : sessions()) {
        CompletableFuture<Void> confirmation = use.commit(depth);
        if (!filtered) {
          Futures.await(confirmation);
        }
      }
    } catch (SessionUnavailableException e) {
      reject(e);
    }
    replicationNanos += statistics == null ? 0 : System.nanoTime() - start;
  }

  void measureInto(RequestStatistics target) {
    if (statistics == null) {
      statistics = target;
      startedNanos = System.nanoTime();
    }
  }

  /** The application is done with the request, and the rest of the response is about to leave. */
  void finish() {
    if (!finished) {
      replicate(CommitScope.ALL);
      List<RequestScope.Use> used = sessions();
      for (RequestScope.Use use : used) {
        if (use.handle() != null) {
          use.handle().markChecked();
        }
      }
      finished = true;
      if (statistics != null) {
        long foreign =
            used.stream()
                .filter(use -> use.session().getManager().getContext() != request.getContext())
                .count();
        statistics.record(
            System.nanoTime() - startedNanos, replicationNanos, used.size(), foreign, filtered);
      }
    }
  }

  private List<RequestScope.Use> sessions() {
    // An earlier valve or an asynchronous task accesses the session with no current scope.
    if (TomcatInternals.sessionIfAccessed(request) instanceof BatonSession session
        && !scope.uses(session)) {
      scope.use(session, session.live().currentHandle());
    }
    return scope.used();
  }

  /**
   * Whether the application's response has been withdrawn, so that its further output is dropped.
   */
  boolean isRejected() {
    return rejected;
  }

  /** Withdraws the application's response. The client must not take it as a confirmation. */
  @Override
  public void reject(SessionUnavailableException cause) {
    if (rejected) {
      return;
    }
    rejected = true;
    if (WARNINGS.tryAcquire(Ticker.SYSTEM.millis())) {
      LOG.warn(
          "A request was answered with 503. {}. This is not logged again for a minute.",
          cause.getMessage());
    }
    if (response.isCommitted()) {
      response.getCoyoteResponse().action(ActionCode.CLOSE_NOW, cause);
      return;
    }
    // An id change may have taken effect, and without its cookie the user would lose the session.
    // The cookie of a new session that was rejected is left out, since that session does not exist.
    boolean exists = sessions().stream().anyMatch(use -> !use.session().live().state().isEmpty());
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
      response.setContentLength(UNAVAILABLE_BODY.length);
      response.getCoyoteResponse().doWrite(ByteBuffer.wrap(UNAVAILABLE_BODY));
      response.finishResponse();
    } catch (IOException e) {
      LOG.debug("The client left before its 503", e);
    }
  }
}
