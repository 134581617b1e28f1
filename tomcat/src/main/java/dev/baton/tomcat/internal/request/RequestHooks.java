package dev.baton.tomcat.internal.request;

import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.replica.SessionLock;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.tomcat.internal.gate.ReleaseTimer;
import dev.baton.tomcat.internal.session.RoutedId;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.util.regex.Pattern;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.jspecify.annotations.Nullable;

/** All that one application needs so that its responses wait for replication. */
public final class RequestHooks {

  final @Nullable RequestInterceptor interceptor;
  private final Context context;
  private final TomcatSessions sessions;
  private final MutableSettings options;
  private final RouteTakeover takeover;
  private final OwnershipPolicy ownership;
  private final RequestStatistics statistics = new RequestStatistics();
  final ReleaseTimer timer;

  private RequestHooks(
      Context context,
      TomcatSessions sessions,
      MutableSettings options,
      SessionLock sessionLock,
      @Nullable RequestInterceptor interceptor) {
    this.interceptor = interceptor;
    this.context = context;
    this.sessions = sessions;
    this.options = options;
    this.takeover = new RouteTakeover(sessions, options);
    this.ownership = new OwnershipPolicy(sessionLock);
    this.timer = new ReleaseTimer(sessions.core().name());
  }

  public static RequestHooks install(
      Context context,
      TomcatSessions sessions,
      MutableSettings options,
      SessionLock sessionLock,
      @Nullable RequestInterceptor interceptor) {
    RequestHooks hooks = new RequestHooks(context, sessions, options, sessionLock, interceptor);
    BatonValve.register(context, hooks);
    return hooks;
  }

  public void uninstall() {
    BatonValve.unregister(context);
    timer.close();
  }

  /**
   * Looks up the requested session before any application code runs, so that a failed lookup is a
   * clean 503.
   *
   * @throws dev.baton.core.SessionUnavailableException if the lookup fails
   */
  void begin(ReplicatedRequest replicated) {
    Request request = replicated.request;
    Pattern filter = options.filter;
    replicated.filtered =
        filter != null && filter.matcher(request.getDecodedRequestURI()).matches();
    if (options.requestStatistics.get()) {
      replicated.measureInto(statistics);
    }
    // A request that creates its session says nothing about its route.
    String id = request.getRequestedSessionId();
    RoutedId requested = id == null ? null : RoutedId.parse(id);
    replicated.route = id != null && !replicated.filtered ? ownership.routeOf(request) : null;
    if (requested != null) {
      resolve(replicated, requested);
    }
    if (replicated.decideOwnership() && requested != null) {
      waitHereIfContended(request, requested);
    }
    sessions.logins().requestBegan(request);
  }

  /**
   * The authenticator would access the session next. From there, a refusal is logged as an error.
   */
  private void waitHereIfContended(Request request, RoutedId requested) {
    if (ownership.isOn()
        && sessions.core().queries().isContended(requested.key())
        && context.getAuthenticator() != null) {
      request.getSessionInternal(false);
    }
  }

  private void resolve(ReplicatedRequest replicated, RoutedId requested) {
    SessionFinder finder = sessions.core().finder();
    SessionFinder.FetchResult fetch = Futures.await(finder.fetchIfStale(requested.key()));
    replicated.scope.fetched(sessions.core(), requested.key(), fetch);
    if (TomcatSessions.wasUnknownToAVersion(requested.key()) || !fetch.complete()) {
      finder.find(requested.key(), new SessionFinder.FetchResult(fetch.startedMillis(), false));
    }
    if (finder.mayFailToFind(requested.key())) {
      finder.find(requested.key(), fetch);
    }
    replicated.hasKnownId |= sessions.core().queries().isKnown(requested.key());
    takeover.apply(replicated.request, requested);
    if (options.primaryIndicator.get()) {
      LiveSession session = finder.find(requested.key(), fetch);
      if (session != null) {
        replicated.request.setAttribute(options.primaryIndicatorName.get(), session.isPrimary());
      }
    }
  }

  public long movedSessions() {
    return takeover.moved.sum();
  }

  public RequestStatistics statistics() {
    return statistics;
  }
}
