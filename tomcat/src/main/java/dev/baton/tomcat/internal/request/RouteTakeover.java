package dev.baton.tomcat.internal.request;

import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.RoutedId;
import dev.baton.tomcat.internal.session.TomcatSessions;
import java.util.concurrent.atomic.LongAdder;
import org.apache.catalina.connector.Request;

/**
 * Moves the cookie of a request that was meant for another node to this node's route, so that the
 * load balancer keeps the user here. The session itself does not change, because its key has no
 * route: parallel requests with the old cookie all find it.
 */
public final class RouteTakeover {
  private final LongAdder moved = new LongAdder();
  private volatile boolean enabled = true;
  private volatile String sessionIdAttribute =
      "org.apache.catalina.ha.session.JvmRouteOriginalSessionID";

  /** Until this happens, a request with this node's route needs no look at its session. */
  private volatile boolean keptForeignRoute;

  void apply(Request request, RoutedId requested, TomcatSessions sessions) {
    String own = sessions.routeSuffix();
    if (requested.suffix().equals(own) && !keptForeignRoute) {
      return;
    }
    String id = request.getRequestedSessionId();
    BatonSession session = sessions.get(id);
    if (session == null) {
      return;
    }
    if (requested.suffix().equals(own)) {
      session.setSuffix(own);
    } else if ((enabled && !own.isEmpty()) || !requested.hasPlainSuffix()) {
      session.setSuffix(own);
      request.changeSessionId(requested.key() + own);
      if (!sessionIdAttribute.isEmpty()) {
        request.setAttribute(sessionIdAttribute, id);
      }
      moved.increment();
    } else {
      // The cookie stays as it is, and the id that the application sees must agree with it.
      keptForeignRoute = true;
      session.setSuffix(requested.suffix());
    }
  }

  public boolean isEnabled() {
    return enabled;
  }

  public void setEnabled(boolean enabled) {
    this.enabled = enabled;
  }

  public String getSessionIdAttribute() {
    return sessionIdAttribute;
  }

  public void setSessionIdAttribute(String name) {
    sessionIdAttribute = name;
  }

  public long getNumberOfSessions() {
    return moved.sum();
  }
}
