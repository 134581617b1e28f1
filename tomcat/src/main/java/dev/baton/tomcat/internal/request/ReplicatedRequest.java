package dev.baton.tomcat.internal.request;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.ownership.RequestEffect;
import dev.baton.core.internal.text.LogThrottle;
import dev.baton.core.internal.time.Ticker;
import dev.baton.tomcat.internal.catalina.TomcatInternals;
import dev.baton.tomcat.internal.gate.GatedRequest;
import dev.baton.tomcat.internal.gate.ReleaseTimer;
import dev.baton.tomcat.internal.gate.ResponseGate;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RequestScope;
import dev.baton.tomcat.internal.session.RequestScope.Use;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.util.SessionConfig;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One request. It commits the request's sessions whenever its response's gate asks. */
final class ReplicatedRequest implements GatedRequest {
  private static final Logger LOG = LoggerFactory.getLogger(ReplicatedRequest.class);
  private static final LogThrottle WARNINGS = new LogThrottle(Duration.ofMinutes(1));

  final Request request;
  final ResponseGate gate;
  final RequestScope scope;

  /** Whether the {@code filter} setting lets this request's response leave without waiting. */
  volatile boolean filtered;

  /** Whether the id that the client sent may belong to a session. */
  volatile boolean hasKnownId;

  /** Null unless the request's route decides whether it takes ownership. */
  volatile RouteTable.@Nullable Route route;

  /** The container threads that are running the application. With none, the request is parked. */
  private final AtomicInteger running = new AtomicInteger();

  private @Nullable RequestStatistics statistics;
  private long startedNanos;
  private long replicationNanos;

  ReplicatedRequest(Request request, Response response, ReleaseTimer timer) {
    this.request = request;
    this.gate = ResponseGate.install(response.getCoyoteResponse(), this, timer);
    this.scope = new RequestScope(request, gate::reject);
  }

  /** Returns the request that a response belongs to, if Baton has seen it. */
  static @Nullable ReplicatedRequest of(Response response) {
    return (ReplicatedRequest) ResponseGate.find(response.getCoyoteResponse());
  }

  void measureInto(RequestStatistics target) {
    if (statistics == null) {
      statistics = target;
      startedNanos = System.nanoTime();
    }
  }

  /** A container thread is about to run the application. */
  void resume() {
    gate.setSuspended(false);
    running.incrementAndGet();
    sessions();
    scope.awaitOwnership();
  }

  /** Returns whether the request takes ownership before it uses a session. */
  boolean decideOwnership() {
    RouteTable.Route known = route;
    boolean owning = !filtered && (known == null || !known.isReadOnly());
    scope.setOwning(owning);
    scope.awaitFirstOwnership();
    return owning;
  }

  /** A request that is about to complete or be dispatched keeps its ownership until it commits. */
  private void yieldIfParked() {
    try {
      if (running.decrementAndGet() > 0
          || scope.hasEnded()
          || !request.isAsyncStarted()
          || request.isAsyncCompleting()
          || request.isAsyncDispatching()) {
        return;
      }
    } catch (IllegalStateException recycledOrFailed) {
      // A task races with the end of its request, which has nothing left to own.
    }
    scope.yieldOwnership();
  }

  /** The container thread has left the application. */
  void leave() {
    if (request.isAsync()) {

      sessions();
      yieldIfParked();
      gate.setSuspended(true);
    } else {
      gate.finish();
    }
  }

  /** An earlier valve or an asynchronous task accesses the session with no current scope. */
  private List<Use> sessions() {
    if (TomcatInternals.sessionIfAccessed(request) instanceof BatonSession session) {
      scope.adopt(session);
    }
    List<Use> used = scope.used();
    if (!used.isEmpty() && request.isAsync()) {
      used.forEach(Use::markAsync);
    }
    return used;
  }

  @Override
  public boolean mayUseSession() {
    return !filtered && (hasKnownId || !sessions().isEmpty());
  }

  @Override
  public boolean hasNewSets() {
    List<Use> used = scope.used();
    // By index, so that a long download allocates nothing here.
    for (int i = 0; i < used.size(); i++) {
      SessionHandle handle = used.get(i).handle();
      if (handle != null && handle.hasNewSets()) {
        return true;
      }
    }
    return false;
  }

  @Override
  public String method() {
    return request.getMethod();
  }

  @Override
  public boolean isAsync() {
    return request.isAsync();
  }

  @Override
  public Runnable inScope(Runnable task) {
    running.incrementAndGet();
    return () -> {
      RequestScope outer = RequestScope.enter(scope);
      try {
        scope.awaitOwnership();
        task.run();
      } finally {
        RequestScope.enter(outer);
        yieldIfParked();
      }
    };
  }

  @Override
  public void replicate(Checkpoint checkpoint, boolean wait) {
    long start = statistics == null ? 0 : System.nanoTime();
    List<Use> used = sessions();
    // Every session is committed before the wait, which may fail.
    CompletableFuture<Void> confirmation = null;
    for (int i = 0; i < used.size(); i++) {
      CompletableFuture<Void> next = commit(used.get(i), checkpoint);
      confirmation = confirmation == null ? next : CompletableFuture.allOf(confirmation, next);
    }
    try {
      if (confirmation != null && wait && !filtered) {
        Futures.await(confirmation);
      }
    } finally {
      replicationNanos += statistics == null ? 0 : System.nanoTime() - start;
    }
    if (checkpoint == Checkpoint.LAST_BYTE) {
      scope.markReplied();
    }
  }

  private static CompletableFuture<Void> commit(Use use, Checkpoint checkpoint) {
    SessionHandle handle = use.handle();
    if (handle == null) {
      return use.session().live().commit(CommitScope.SET);
    } else if (checkpoint == Checkpoint.END) {
      return handle.commit(CommitScope.ALL);
    }
    // A stream may write thousands of times, so only its two ends look for in-place changes.
    CompletableFuture<Void> confirmation =
        handle.commitWhileRunning(
            checkpoint == Checkpoint.STREAM ? CommitScope.SET : CommitScope.ALL);
    handle.markStreaming();
    return confirmation;
  }

  /**
   * An id change may have taken effect, and without its cookie the user would lose the session. The
   * cookie of a new session that was rejected is left out, since that session does not exist.
   */
  @Override
  public boolean keepsCookie(String header) {
    return header.startsWith(SessionConfig.getSessionCookieName(request.getContext()) + "=")
        && sessions().stream().anyMatch(use -> !use.session().live().state().isEmpty());
  }

  @Override
  public void rejected(RuntimeException cause) {
    if (cause instanceof SessionUnavailableException
        && WARNINGS.tryAcquire(Ticker.SYSTEM.millis())) {
      LOG.warn(
          "A request was answered with 503. {}. This is not logged again for a minute.",
          cause.getMessage());
    }
  }

  private void learnRoute(List<Use> used) {
    RouteTable.Route known = route;
    if (known != null && hasKnownId) {
      RequestEffect effect = RequestEffect.NONE;
      for (int i = 0; i < used.size(); i++) {
        RequestEffect next = used.get(i).effect();
        effect = next.compareTo(effect) > 0 ? next : effect;
      }
      if (effect != RequestEffect.UNKNOWN) {
        known.record(effect == RequestEffect.CHANGED);
      }
    }
  }

  @Override
  public void close() {
    List<Use> used = scope.end();
    boolean upgraded =
        !used.isEmpty()
            && request.getResponse().getStatus() == HttpServletResponse.SC_SWITCHING_PROTOCOLS;
    for (Use use : used) {
      if (upgraded) {
        use.session().checkWhile(gate.socketIsOpen());
      }
      use.close();
    }
    learnRoute(used);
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
