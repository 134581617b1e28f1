package dev.baton.tomcat.internal.request;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.session.SessionFinder;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.tomcat.internal.session.RoutedId;
import dev.baton.tomcat.internal.session.TomcatSessions;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletResponse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.tomcat.util.descriptor.web.FilterDef;
import org.apache.tomcat.util.descriptor.web.FilterMap;
import org.jspecify.annotations.Nullable;

/** All that one application needs so that its responses wait for replication. */
public final class RequestHooks {
  private static final String FILTER = "Baton";

  final @Nullable RequestInterceptor interceptor;
  private final Context context;
  private final TomcatSessions sessions;
  private final MutableSettings options;
  private final RouteTakeover takeover;
  private final RequestStatistics statistics = new RequestStatistics();
  private final StaticFiles staticFiles;

  private RequestHooks(
      Context context,
      TomcatSessions sessions,
      MutableSettings options,
      @Nullable RequestInterceptor interceptor) {
    this.interceptor = interceptor;
    this.context = context;
    this.sessions = sessions;
    this.options = options;
    this.takeover = new RouteTakeover(sessions, options);
    this.staticFiles = new StaticFiles(context);
  }

  /** To be called as the manager starts: after the context's listeners, before its filters. */
  public static RequestHooks install(
      Context context,
      TomcatSessions sessions,
      MutableSettings options,
      @Nullable RequestInterceptor interceptor) {
    RequestHooks hooks = new RequestHooks(context, sessions, options, interceptor);
    hooks.installFilter();
    List<Object> listeners = hooks.otherListeners();
    listeners.add(0, new AsyncRequestListener());
    context.setApplicationEventListeners(listeners.toArray());
    BatonValve.register(context, hooks);
    return hooks;
  }

  public void uninstall() {
    BatonValve.unregister(context);
    context.setApplicationEventListeners(otherListeners().toArray());
    Arrays.stream(context.findFilterMaps())
        .filter(map -> map.getFilterName().equals(FILTER))
        .forEach(context::removeFilterMap);
    FilterDef definition = context.findFilterDef(FILTER);
    if (definition != null) {
      context.removeFilterDef(definition);
    }
  }

  private List<Object> otherListeners() {
    List<Object> listeners = new ArrayList<>(Arrays.asList(context.getApplicationEventListeners()));
    listeners.removeIf(AsyncRequestListener.class::isInstance);
    return listeners;
  }

  private void installFilter() {
    FilterDef definition = new FilterDef();
    definition.setFilterName(FILTER);
    definition.setFilterClass(DispatchFilter.class.getName());
    definition.setFilter(new DispatchFilter());
    definition.setAsyncSupported("true");
    context.addFilterDef(definition);

    FilterMap first = new FilterMap();
    first.setFilterName(FILTER);
    first.addURLPattern("/*");
    first.addServletName("*");
    first.setDispatcher(DispatcherType.ERROR.name());
    first.setDispatcher(DispatcherType.FORWARD.name());
    // Tomcat has no way to put a filter ahead of those that asked to be first.
    FilterMap[] others = context.findFilterMaps();
    Arrays.stream(others).forEach(context::removeFilterMap);
    context.addFilterMap(first);
    Arrays.stream(others).forEach(context::addFilterMap);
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
    HttpServletResponse response = replicated.response.getResponse();
    if (!replicated.filtered && !staticFiles.serves(request) && !GatedResponse.isGated(response)) {
      replicated.response.setResponse(new GatedResponse(response, replicated));
    }
    if (request.getRequestedSessionId() != null) {
      resolve(replicated, RoutedId.parse(request.getRequestedSessionId()));
    }
    sessions.logins().requestBegan(request);
    if (!replicated.scope.used().isEmpty()) {
      // A static file has no gate to do this.
      replicated.replicate(CommitScope.ALL);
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
