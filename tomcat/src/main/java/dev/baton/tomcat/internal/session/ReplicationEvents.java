package dev.baton.tomcat.internal.session;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Register.Cause;
import dev.baton.core.internal.state.SessionState;
import dev.baton.runtime.internal.settings.MutableSettings;
import jakarta.servlet.http.HttpSession;
import jakarta.servlet.http.HttpSessionActivationListener;
import jakarta.servlet.http.HttpSessionAttributeListener;
import jakarta.servlet.http.HttpSessionBindingEvent;
import jakarta.servlet.http.HttpSessionBindingListener;
import jakarta.servlet.http.HttpSessionEvent;
import jakarta.servlet.http.HttpSessionListener;
import java.util.Arrays;
import java.util.List;
import org.apache.catalina.Context;
import org.apache.catalina.Manager;
import org.jspecify.annotations.Nullable;

/** Notifies this node's servlet listeners of other nodes' changes to a session, and of expiry. */
public final class ReplicationEvents implements SessionObserver {
  private static final String WEBSOCKET_PACKAGE = "org.apache.tomcat.websocket.";

  private final TomcatSessions sessions;
  private final MutableSettings options;
  private final Context context;
  private final boolean hasCreationListeners;
  private final boolean hasEndListeners;
  private final List<HttpSessionAttributeListener> attributeListeners;

  /** Tomcat starts the manager after the application's listeners, so they are all known. */
  public ReplicationEvents(TomcatSessions sessions, MutableSettings options) {
    this.sessions = sessions;
    this.options = options;
    this.context = sessions.manager().getContext();
    this.hasCreationListeners =
        Arrays.stream(context.getApplicationLifecycleListeners())
            .anyMatch(ReplicationEvents::handlesCreation);
    this.hasEndListeners =
        Arrays.stream(context.getApplicationLifecycleListeners())
            .filter(HttpSessionListener.class::isInstance)
            .anyMatch(listener -> !listener.getClass().getName().startsWith(WEBSOCKET_PACKAGE));
    this.attributeListeners =
        Arrays.stream(context.getApplicationEventListeners())
            .filter(HttpSessionAttributeListener.class::isInstance)
            .map(HttpSessionAttributeListener.class::cast)
            .toList();
  }

  /** Every application has Tomcat's WebSocket listener, which only handles the end. */
  private static boolean handlesCreation(Object listener) {
    try {
      return listener instanceof HttpSessionListener
          && listener
                  .getClass()
                  .getMethod("sessionCreated", HttpSessionEvent.class)
                  .getDeclaringClass()
              != HttpSessionListener.class;
    } catch (NoSuchMethodException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public boolean wantsCreations() {
    return hasCreationListeners && options.notifySessionListeners.get();
  }

  @Override
  public boolean wantsChanges() {
    return !attributeListeners.isEmpty() && options.notifyListeners.get();
  }

  @Override
  public boolean readsValuesAtEnd() {
    return hasEndListeners || !attributeListeners.isEmpty();
  }

  @Override
  public boolean isPinned(LiveSession live) {
    return sessions.facade(live).hasOpenedWebSockets();
  }

  @Override
  public void dropped(LiveSession live, String name, Object value) {
    HttpSession session = sessions.facade(live).getSession();
    inApplication(
        () -> {
          if (value instanceof HttpSessionBindingListener bound) {
            callListener(
                () -> bound.valueUnbound(new HttpSessionBindingEvent(session, name, value)));
          }
          fireAttributeEvent(session, name, value, null);
        });
  }

  @Override
  public void created(LiveSession live, SessionState state) {
    if (wantsCreations()) {
      sessions.facade(live).tellNew();
    }
    changed(live, SessionState.NONE, state);
  }

  @Override
  public void changed(LiveSession live, SessionState before, SessionState after) {
    if (!options.notifyListeners.get()) {
      return;
    }
    for (Register register : after.changesSince(before)) {
      if (register.field().kind() == Field.Kind.ATTRIBUTE) {
        attributeChanged(live, before, register);
      }
    }
  }

  /** Fires the events that Tomcat fired on the writing node. Decodes only what a listener needs. */
  private void attributeChanged(LiveSession live, SessionState before, Register current) {
    Register old = before.get(current.field());
    // A value that this node has not had before is new here, whatever its last write was.
    Cause cause = old == null || old.value() == null ? Cause.SET : current.cause();
    Manager manager = sessions.manager();
    boolean notifies =
        !attributeListeners.isEmpty()
            && firesEvent(cause, manager.getNotifyAttributeListenerOnUnchangedValue());
    boolean binds = firesEvent(cause, manager.getNotifyBindingListenerOnUnchangedValue());
    Object oldValue =
        old != null && (notifies || (binds && old.bindingListener()))
            ? live.fields().peek(old, before)
            : null;
    Object value =
        notifies || (binds && current.bindingListener()) ? live.fields().peek(current) : null;
    HttpSession session = sessions.facade(live).getSession();
    String name = current.field().name();
    if (binds && value instanceof HttpSessionBindingListener bound) {
      callListener(() -> bound.valueBound(new HttpSessionBindingEvent(session, name, value)));
    }
    if (binds && oldValue instanceof HttpSessionBindingListener unbound) {
      callListener(
          () -> unbound.valueUnbound(new HttpSessionBindingEvent(session, name, oldValue)));
    }
    if (notifies) {
      fireAttributeEvent(session, name, oldValue, value);
    }
  }

  private static boolean firesEvent(Cause cause, boolean onUnchangedValue) {
    return cause == Cause.SET || (cause == Cause.SET_AGAIN && onUnchangedValue);
  }

  private void fireAttributeEvent(
      HttpSession session, String name, @Nullable Object oldValue, @Nullable Object value) {
    HttpSessionBindingEvent event =
        new HttpSessionBindingEvent(session, name, oldValue != null ? oldValue : value);
    for (HttpSessionAttributeListener listener : attributeListeners) {
      if (oldValue != null && value != null) {
        callListener(() -> listener.attributeReplaced(event));
      } else if (oldValue != null) {
        callListener(() -> listener.attributeRemoved(event));
      } else if (value != null) {
        callListener(() -> listener.attributeAdded(event));
      }
    }
  }

  @Override
  public void renamed(LiveSession live, String oldId, String newId) {
    BatonSession session = sessions.facade(live);
    session.tellChangedSessionId(
        session.routed(newId),
        session.routed(oldId),
        options.notifySessionListeners.get(),
        options.notifyContainerListeners.get());
  }

  @Override
  public void ended(LiveSession live, boolean decidedHere) {
    sessions.facade(live).expire(decidedHere || options.notifySessionListeners.get());
  }

  @Override
  public boolean isBindingListener(Object value) {
    return value instanceof HttpSessionBindingListener;
  }

  @Override
  public boolean isActivationListener(Object value) {
    return value instanceof HttpSessionActivationListener;
  }

  @Override
  public void passivate(LiveSession live, Object value) {
    inApplication(() -> ((HttpSessionActivationListener) value).sessionWillPassivate(event(live)));
  }

  @Override
  public void activate(LiveSession live, Object value) {
    inApplication(() -> ((HttpSessionActivationListener) value).sessionDidActivate(event(live)));
  }

  /** At a request's end, Tomcat has already taken the application's class loader off the thread. */
  private void inApplication(Runnable callback) {
    ClassLoader outer = context.bind(false, null);
    try {
      callback.run();
    } finally {
      context.unbind(false, outer);
    }
  }

  private HttpSessionEvent event(LiveSession live) {
    return new HttpSessionEvent(sessions.facade(live).getSession());
  }

  private void callListener(Runnable listener) {
    try {
      listener.run();
    } catch (RuntimeException e) {
      context.getLogger().error("A session attribute's listener failed", e);
    }
  }
}
