package dev.baton.tomcat.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.CommitScope;
import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.text.Printable;
import java.security.Principal;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.catalina.authenticator.Constants;
import org.apache.catalina.authenticator.SavedRequest;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tomcat's session, with its id, attributes, timeout and login kept in a {@link LiveSession}.
 *
 * <p>Tomcat makes a session empty, sets it up and then gives it an id. Only from then on is there a
 * live session behind it.
 */
@SuppressWarnings("serial")
public final class BatonSession extends AttributeRules {

  private static final Logger LOG = LoggerFactory.getLogger(BatonSession.class);
  public static final Field PRINCIPAL = Field.note("principal");
  public static final Field AUTH_TYPE = Field.note("authType");

  /** A FORM login in mid-flight. Its password note never leaves the node. */
  public static final Field SAVED_REQUEST = Field.note("savedRequest");

  public static final Field EXPECTED_ID = Field.note("expectedId");

  /** Two clocks read one after the other differ by this much without any access between. */
  private static final long ROUNDING_MILLIS = 20;

  private final transient TomcatSessions sessions;
  private transient volatile @Nullable LiveSession live;
  private transient volatile String suffix;

  /** The thread whose request has just had its last full check for changes. */
  private transient volatile @Nullable Thread settledBy;

  /** Made at the first handshake on this node. */
  private final transient AtomicReference<@Nullable WebSockets> sockets = new AtomicReference<>();

  /** Whether a request in flight may be a handshake, whose login may still change the id. */
  private transient volatile boolean handshaking;

  BatonSession(TomcatSessions sessions) {
    super(sessions.manager());
    this.sessions = sessions;
    this.suffix = sessions.routeSuffix();
  }

  /** Stands for a session that exists already. */
  BatonSession(TomcatSessions sessions, LiveSession existing) {
    this(sessions);
    attach(existing);
    creationTime = existing.number(Field.CREATED);
    thisAccessedTime = System.currentTimeMillis() - existing.idleMillis();
    lastAccessedTime = thisAccessedTime;
    isValid = true;
  }

  private void attach(LiveSession session) {
    attributes = new AttributeMap(session);
    live = session;
  }

  @Override
  public LiveSession live() {
    return Objects.requireNonNull(live, "The session has no id yet");
  }

  @Override
  public @Nullable String getId() {
    return getIdInternal();
  }

  @Override
  public @Nullable String getIdInternal() {
    LiveSession session = live;
    return session == null ? null : routed(session.id());
  }

  String routed(String key) {
    return suffix.isEmpty() ? key : key + suffix;
  }

  /** Sets the route that this session's id carries on this node. */
  public void setSuffix(String newSuffix) {
    sessions.noteSuffix(newSuffix);
    suffix = newSuffix;
  }

  @Override
  public void setId(String newId, boolean notify) {
    RoutedId parsed = RoutedId.parse(newId);
    if (live == null) {
      create(parsed, notify);
      return;
    }
    if (!parsed.key().equals(live().id())) {
      try {
        live().changeId(parsed.key());
      } catch (SessionUnavailableException e) {
        throw RequestScope.refuse(e);
      }
      confirm();
    }
    setSuffix(parsed.suffix());
    if (notify) {
      tellNew();
    }
  }

  private void create(RoutedId newId, boolean notify) {
    LiveSession session = sessions.core().create(newId.key(), maxInactiveInterval * 1000L);
    try {
      setSuffix(newId.suffix());
      attach(session);
      setCreationTime(session.number(Field.CREATED));
      session.facade(BatonSession.class, unused -> this);
      sessions.noteCount();
      if (notify) {
        tellNew();
      }
    } finally {
      // The request calls access() next.
      session.endUse();
    }
  }

  @Override
  public int getMaxInactiveInterval() {
    LiveSession session = live;
    return session == null ? maxInactiveInterval : (int) (session.number(Field.TIMEOUT) / 1000);
  }

  @Override
  public void setMaxInactiveInterval(int seconds) {
    maxInactiveInterval = seconds;
    if (live != null && seconds != getMaxInactiveInterval()) {
      live().put(Field.TIMEOUT, seconds * 1000L);
    }
  }

  @Override
  public void access() {
    sessions.tellBacklog(live);
    followClusterAccess();
    live().beginUse();
    super.access();
    if (settledBy == Thread.currentThread()) {
      settledBy = null;
    }
    RequestScope scope = RequestScope.current();
    if (scope != null) {
      scope.use(this);
      if (WebSockets.isHandshake(scope.request())) {
        handshaking = true;
        noteHandshake();
      }
    } else if (CrossContext.hasOutlivedItsDispatch()) {
      // The session would be in use for ever. Its changes go the way of a background thread's.
      super.endAccess();
      live().endUse();
    }
  }

  boolean hasOpenedWebSockets() {
    return sockets.get() != null;
  }

  private void noteHandshake() {
    sockets.compareAndSet(null, new WebSockets(manager.getContext()));
    Objects.requireNonNull(sockets.get()).openedUnder(routed(live().id()));
  }

  /** Notes that this thread's request has had its last full check, which need not be repeated. */
  public void settled() {
    settledBy = Thread.currentThread();
  }

  /** The backstop: the only commit of an accessor, and of a dispatch from outside Baton. */
  @Override
  public void endAccess() {
    boolean settled = settledBy == Thread.currentThread();
    if (settled) {
      settledBy = null;
    }
    try {
      Futures.await(live().commit(settled ? CommitScope.SET : CommitScope.ALL));
    } catch (SessionUnavailableException e) {
      LOG.debug("A change at the end of a request is unconfirmed: {}", e.getMessage());
    } finally {
      super.endAccess();
      live().endUse();
      if (handshaking) {
        handshaking = live().inUse();
        noteHandshake();
      }
    }
  }

  private void followClusterAccess() {
    LiveSession session = live;
    if (session != null && !session.inUse()) {
      long latest = System.currentTimeMillis() - session.idleMillis();
      if (latest > thisAccessedTime + ROUNDING_MILLIS) {
        thisAccessedTime = latest;
        lastAccessedTime = latest;
      }
    }
  }

  @Override
  public long getLastAccessedTime() {
    followClusterAccess();
    return super.getLastAccessedTime();
  }

  @Override
  public long getLastAccessedTimeInternal() {
    followClusterAccess();
    return lastAccessedTime;
  }

  @Override
  public long getThisAccessedTime() {
    followClusterAccess();
    return super.getThisAccessedTime();
  }

  @Override
  public long getIdleTimeInternal() {
    LiveSession session = live;
    if (session == null) {
      return 0;
    }
    // Single sign-on tells a timeout from a logout by this figure, and nodes differ by a hair.
    long atLeast = session.hasTimedOut() ? session.number(Field.TIMEOUT) : 0;
    return Math.max(atLeast, session.idleMillis());
  }

  @Override
  public boolean isValid() {
    LiveSession session = live;
    if (session == null || !isValid || expiring) {
      return isValid;
    }
    if (!session.inUse() && !session.hasEnded()) {
      sessions.expireIfIdle(session);
    }
    return !session.hasEnded();
  }

  @Override
  public void expire(boolean notify) {
    sessions.tellBacklog(live);
    LiveSession session = live;
    boolean endsHere = session != null && !session.hasEnded();
    try {
      super.expire(notify);
    } finally {
      WebSockets open = sockets.get();
      if (open != null) {
        open.closeAll();
      }
    }
    if (endsHere && live().hasEnded()) {
      try {
        confirm();
      } catch (SessionUnavailableException e) {
        LOG.debug("A logout is unconfirmed: {}", e.getMessage());
      }
    }
  }

  /** Has an id change or a logout waited for: by the request's reply, or else now. */
  private void confirm() {
    RequestScope scope = RequestScope.current();
    if (scope != null) {
      scope.use(this);
    } else {
      Futures.await(live().commit(CommitScope.SET));
    }
  }

  @Override
  public @Nullable Principal getPrincipal() {
    return live == null ? principal : (Principal) live().peek(PRINCIPAL);
  }

  @Override
  public void setPrincipal(@Nullable Principal newPrincipal) {
    boolean changes = live != null && !Objects.equals(newPrincipal, getPrincipal());
    keepPrincipal(newPrincipal);
    if (changes && newPrincipal != null) {
      sessions.logins().loggedIn(this, newPrincipal);
    } else if (changes) {
      live().loggingOut();
      sessions.logins().loggedOut(this);
    }
  }

  /** Carries on a login that was made in an earlier session. */
  public void restoreLogin(Principal user, @Nullable String type) {
    setAuthType(type);
    keepPrincipal(user);
  }

  private void keepPrincipal(@Nullable Principal user) {
    share(PRINCIPAL, user);
    share(Field.USER, user == null ? null : user.getName());
    super.setPrincipal(user);
  }

  @Override
  public void invalidate() {
    if (isValidInternal() && !expiring && live().has(Field.USER)) {
      sessions.logins().loggedOut(this);
    }
    super.invalidate();
  }

  @Override
  public @Nullable String getAuthType() {
    return live == null ? authType : (String) live().peek(AUTH_TYPE);
  }

  @Override
  public void setAuthType(@Nullable String newAuthType) {
    share(AUTH_TYPE, newAuthType);
    super.setAuthType(newAuthType);
  }

  @Override
  public @Nullable Object getNote(String name) {
    return switch (name) {
      case Constants.FORM_REQUEST_NOTE -> live().peek(SAVED_REQUEST);
      // Without its route, so that a login which moves to another node still matches.
      case Constants.SESSION_ID_NOTE ->
          live().peek(EXPECTED_ID) instanceof String key ? routed(key) : null;
      default -> super.getNote(name);
    };
  }

  @Override
  public void setNote(String name, Object value) {
    switch (name) {
      case Constants.FORM_REQUEST_NOTE -> {
        if (value instanceof SavedRequest saved) {
          sessions.logins().savingRequest(saved);
        }
        live().put(SAVED_REQUEST, value);
      }
      case Constants.SESSION_ID_NOTE -> share(EXPECTED_ID, RoutedId.parse((String) value).key());
      default -> super.setNote(name, value);
    }
  }

  @Override
  public void removeNote(String name) {
    switch (name) {
      case Constants.FORM_REQUEST_NOTE -> share(SAVED_REQUEST, null);
      case Constants.SESSION_ID_NOTE -> share(EXPECTED_ID, null);
      default -> super.removeNote(name);
    }
  }

  /** Writes only a change: some authenticators set the same login on every request. */
  private void share(Field field, @Nullable Object value) {
    LiveSession session = live;
    if (session == null) {
      return;
    }
    boolean changes = value == null ? session.has(field) : !value.equals(session.peek(field));
    if (changes) {
      session.put(field, value);
    }
  }

  @Override
  public String toString() {
    LiveSession session = live;
    return "BatonSession[" + (session == null ? "" : Printable.sessionId(session.id())) + "]";
  }
}
