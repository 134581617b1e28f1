package dev.baton.tomcat.internal.catalina;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;

/**
 * Closes the authenticated WebSockets that one session has opened on this node.
 *
 * <p>Tomcat registers a socket under the id of its handshake, and closes it from a listener. That
 * is not enough here: the id or its route may have changed since, and listeners may be switched
 * off.
 */
public final class WebSockets {
  private static final String CONTAINER = "jakarta.websocket.server.ServerContainer";

  /** Tomcat's releases have one or the other. Its WebSocket library is optional. */
  private static final Set<String> CLOSERS =
      Set.of("closeAuthenticatedSession", "handleHttpSessionKeyUnbound");

  /** Past this many ids the oldest one's sockets are closed, so that none outlives a logout. */
  private static final int MAX_IDS = 100;

  private final Context context;

  @GuardedBy("this")
  private final Set<String> ids = new LinkedHashSet<>();

  public WebSockets(Context context) {
    this.context = context;
  }

  public static boolean isHandshake(Request request) {
    return "websocket".equalsIgnoreCase(request.getHeader("Upgrade"));
  }

  public void openedUnder(String id) {
    String oldest;
    synchronized (this) {
      ids.add(id);
      if (ids.size() <= MAX_IDS) {
        return;
      }
      oldest = ids.iterator().next();
      ids.remove(oldest);
    }
    close(oldest);
  }

  public void closeAll() {
    List<String> all;
    synchronized (this) {
      all = new ArrayList<>(ids);
      ids.clear();
    }
    all.forEach(this::close);
  }

  private void close(String id) {
    Object container = context.getServletContext().getAttribute(CONTAINER);
    if (container == null) {
      return;
    }
    for (Method method : container.getClass().getMethods()) {
      if (CLOSERS.contains(method.getName())) {
        try {
          method.invoke(container, id);
        } catch (ReflectiveOperationException e) {
          context.getLogger().warn("A WebSocket of an ended session could not be closed", e);
        }
      }
    }
  }
}
