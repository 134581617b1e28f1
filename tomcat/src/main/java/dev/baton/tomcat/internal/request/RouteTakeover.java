package dev.baton.tomcat.internal.request;

import dev.baton.runtime.internal.settings.MutableSettings;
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
final class RouteTakeover {
  private final TomcatSessions sessions;
  private final MutableSettings options;
  final LongAdder moved = new LongAdder();

  RouteTakeover(TomcatSessions sessions, MutableSettings options) {
    this.sessions = sessions;
    this.options = options;
  }

  void apply(Request request, RoutedId requested) {
    String own = sessions.routeSuffix();
    boolean foreign = !requested.suffix().equals(own);
    if (!foreign && !sessions.hasForeignRoutes()) {
      return;
    }
    String id = request.getRequestedSessionId();
    BatonSession session = foreign ? sessions.get(id) : sessions.peek(requested.key());
    if (session == null) {
      return;
    }
    boolean moves =
        foreign && ((options.routeTakeover.get() && !own.isEmpty()) || !requested.hasPlainSuffix());
    // Either way, the id that the application sees agrees with the cookie.
    session.setSuffix(moves ? own : requested.suffix());
    if (moves) {
      request.changeSessionId(requested.key() + own);
      if (!options.sessionIdAttribute.get().isEmpty()) {
        request.setAttribute(options.sessionIdAttribute.get(), id);
      }
      moved.increment();
    }
  }
}
