package dev.baton.tomcat.internal.request;

import dev.baton.core.SessionUnavailableException;
import dev.baton.tomcat.internal.session.RequestScope;
import jakarta.servlet.ServletException;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.catalina.Context;
import org.apache.catalina.Pipeline;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.jspecify.annotations.Nullable;

/**
 * Begins and ends each request of a host's Baton applications.
 *
 * <p>It sits on the host and not on the context. There it runs before request listeners and the
 * authenticator, which may use the session, and it is still ahead of the response after error
 * pages.
 */
public final class BatonValve extends ValveBase {
  private final Map<Context, RequestHooks> applications = new ConcurrentHashMap<>();

  private BatonValve() {
    super(true);
  }

  static synchronized void register(Context context, RequestHooks hooks) {
    BatonValve valve = find(context);
    if (valve == null) {
      valve = new BatonValve();
      context.getParent().getPipeline().addValve(valve);
    }
    valve.applications.put(context, hooks);
  }

  static synchronized void unregister(Context context) {
    BatonValve valve = find(context);
    if (valve != null
        && valve.applications.remove(context) != null
        && valve.applications.isEmpty()) {
      context.getParent().getPipeline().removeValve(valve);
    }
  }

  private static @Nullable BatonValve find(Context context) {
    Pipeline pipeline = context.getParent().getPipeline();
    return Arrays.stream(pipeline.getValves())
        .filter(BatonValve.class::isInstance)
        .map(BatonValve.class::cast)
        .findAny()
        .orElse(null);
  }

  @Override
  public void invoke(Request request, Response response) throws IOException, ServletException {
    Context context = request.getContext();
    RequestHooks hooks = context == null ? null : applications.get(context);
    RequestInterceptor interceptor = hooks == null ? null : hooks.interceptor;
    if (interceptor != null && !request.isAsync() && interceptor.intercept(request, response)) {
      return;
    }
    // An asynchronous dispatch or a rewrite brings a request through here again.
    ReplicatedRequest replicated = ReplicatedRequest.of(response);
    if (replicated == null && hooks != null) {
      replicated = new ReplicatedRequest(request, response, hooks.timer);
    }
    if (replicated == null) {
      getNext().invoke(request, response);
      return;
    }
    RequestScope outer = RequestScope.enter(replicated.scope);
    try {
      if (outer != replicated.scope) {
        replicated.resume();
      }
      if (hooks != null && !request.isAsync()) {
        hooks.begin(replicated);
      }
      if (!replicated.gate.isRejected()) {
        getNext().invoke(request, response);
      }
    } catch (SessionUnavailableException e) {
      replicated.gate.reject(e);
    } finally {
      RequestScope.enter(outer);
      if (outer != replicated.scope) {
        replicated.leave();
      }
    }
  }
}
