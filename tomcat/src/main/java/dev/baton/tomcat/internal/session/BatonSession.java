package dev.baton.tomcat.internal.session;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.text.Printable;
import dev.baton.tomcat.internal.catalina.WebSockets;
import jakarta.servlet.http.HttpSessionAttributeListener;
import jakarta.servlet.http.HttpSessionBindingListener;
import java.security.Principal;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.apache.catalina.session.StandardSession;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tomcat's session, with its id, attributes, timeout and login kept in a {@link LiveSession}.
 *
 * <p>Tomcat creates an empty session, configures it and then gives it an id. The live session
 * exists only from then on.
 */
@SuppressWarnings("serial")
public final class BatonSession extends StandardSession {

  private static final Logger LOG = LoggerFactory.getLogger(BatonSession.class);

  /** Two clocks read one after the other differ by this much without any access between. */
  private static final long ROUNDING_MILLIS = 20;

  private final transient TomcatSessions sessions;
  private final transient SessionAccesses accesses;
  private transient volatile @Nullable LiveSession live;
  private transient volatile String suffix;

  /** Created at the first handshake on this node. */
  private final transient AtomicReference<@Nullable WebSockets> sockets = new AtomicReference<>();

  /** Whether a request in flight may be a handshake, whose login may still change the id. */
  private transient volatile boolean handshaking;

  BatonSession(TomcatSessions sessions) {
    super(sessions.manager());
    // Tomcat creates the facade on first use, without a lock. On a replica the first users may be
    // parallel requests, and they must all synchronize on one object.
    getSession();
    this.sessions = sessions;
    this.accesses = new SessionAccesses(this, sessions);
    this.suffix = sessions.routeSuffix();
  }

  /** Represents a session that exists already. */
  BatonSession(TomcatSessions sessions, LiveSession existing) {
    this(sessions);
    attach(existing);
    creationTime = existing.fields().number(Field.CREATED);
    thisAccessedTime = System.currentTimeMillis() - existing.idleMillis();
    lastAccessedTime = thisAccessedTime;
    isValid = true;
  }

  private void attach(LiveSession session) {
    attributes = new AttributeMap(session);
    live = session;
  }

  SessionFields fields() {
    return RequestScope.fieldsOf(live());
  }

  private SessionLogin login() {
    return new SessionLogin(this, sessions.logins());
  }

  SessionAccesses accesses() {
    return accesses;
  }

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
    return session == null ? null : routed(session.getId());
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
    if (!parsed.key().equals(live().getId())) {
      try {
        live().changeId(parsed.key());
      } catch (SessionUnavailableException e) {
        throw RequestScope.reject(e);
      }
      awaitReplication();
    }
    setSuffix(parsed.suffix());
    if (notify) {
      tellNew();
    }
  }

  private void create(RoutedId newId, boolean notify) {
    SessionHandle handle = sessions.core().create(newId.key(), maxInactiveInterval * 1000L);
    LiveSession session = handle.session();
    boolean inScope = false;
    try {
      setSuffix(newId.suffix());
      attach(session);
      inScope = accesses.handToScope(handle);
      setCreationTime(session.fields().number(Field.CREATED));
      session.facade(BatonSession.class, unused -> this);
      sessions.noteCount();
      if (notify) {
        tellNew();
      }
    } finally {
      // The request calls access() next.
      if (!inScope) {
        handle.close();
      }
    }
  }

  @Override
  public int getMaxInactiveInterval() {
    LiveSession session = live;
    return session == null
        ? maxInactiveInterval
        : (int) (session.fields().number(Field.TIMEOUT) / 1000);
  }

  @Override
  public void setMaxInactiveInterval(int seconds) {
    maxInactiveInterval = seconds;
    if (live != null && seconds != getMaxInactiveInterval()) {
      fields().put(Field.TIMEOUT, seconds * 1000L);
    }
  }

  @Override
  public void access() {
    sessions.firePendingEvents(live);
    followClusterAccess();
    String key = live().getId();
    boolean ends = accesses.begin();
    // It may have waited for ownership.
    sessions.firePendingEvents(live);
    super.access();
    if (!ends) {
      super.endAccess();
    }
    if (RequestScope.current() != null && !key.equals(live().getId())) {
      throw RequestScope.reject(sessions.core().idChangedWhileWaiting());
    }
    RequestScope scope = RequestScope.current();
    if (scope != null && WebSockets.isHandshake(scope.request())) {
      handshaking = true;
      noteHandshake();
    }
  }

  /** Checks the session's values periodically, for as long as an upgraded connection is open. */
  public void checkWhile(BooleanSupplier open) {
    sessions.core().openConnections().addSocket(live(), open);
  }

  boolean hasOpenedWebSockets() {
    return sockets.get() != null;
  }

  private void noteHandshake() {
    sockets.compareAndSet(null, new WebSockets(manager.getContext()));
    Objects.requireNonNull(sockets.get()).openedUnder(routed(live().getId()));
  }

  @Override
  public void endAccess() {
    try {
      accesses.end();
    } finally {
      super.endAccess();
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
    // Single sign-on tells a timeout from a logout by this figure, and nodes differ slightly.
    long atLeast = session.hasTimedOut() ? session.fields().number(Field.TIMEOUT) : 0;
    return Math.max(atLeast, session.idleMillis());
  }

  @Override
  public boolean isValid() {
    LiveSession session = live;
    if (session == null || !isValid || expiring) {
      return isValid;
    }
    if (!session.isKeptAlive() && !session.hasEnded()) {
      sessions.expireIfIdle(session);
    }
    return !session.hasEnded();
  }

  @Override
  public void expire(boolean notify) {
    sessions.firePendingEvents(live);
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
        awaitReplication();
      } catch (SessionUnavailableException e) {
        LOG.debug("A logout is unconfirmed: {}", e.getMessage());
      }
    }
  }

  /**
   * Makes the request's response wait for an id change or a logout. Outside a request, waits now.
   */
  private void awaitReplication() {
    RequestScope scope = RequestScope.current();
    if (scope != null) {
      scope.add(this, null);
    } else {
      Futures.await(live().commit(CommitScope.SET));
    }
  }

  @Override
  public void setAttribute(@Nullable String name, @Nullable Object value, boolean notify) {
    if (name == null) {
      // Tomcat throws its own exception.
      super.setAttribute(name, value, notify);
      return;
    }
    Field field = Field.attribute(name);
    SessionFields fields = fields();
    if (fields.ignores(field, value)) {
      // Tomcat would call valueUnbound on the value, although it stays.
      return;
    } else if (value instanceof HttpSessionBindingListener
        && isValidInternal()
        && fields.rejects(field, value)) {
      // Tomcat reads the attribute before it binds a listener.
      return;
    }
    super.setAttribute(name, value, notify);
    // Not done in the map: Tomcat 10.1 holds a lock there, and encoding may take the application's.
    fields.commitUnlessInUse(field);
  }

  @Override
  protected void removeAttributeInternal(@Nullable String name, boolean notify) {
    if (name == null) {
      return;
    }
    Field field = Field.attribute(name);
    if (!isValidInternal()) {
      unbindAtEnd(field, notify);
    } else if (fields().has(field) && !fields().ignores(field, null)) {
      super.removeAttributeInternal(name, notify);
      fields().commitUnlessInUse(field);
    }
  }

  /** Every node ends every session, so a value is decoded only if a listener needs it. */
  private void unbindAtEnd(Field field, boolean notify) {
    Register register = live().state().get(field);
    boolean onlyHere = register == null || register.value() == null;
    if ((notify || onlyHere) && (fields().isBindingListener(field) || hasAttributeListeners())) {
      super.removeAttributeInternal(field.name(), true);
    }
  }

  private boolean hasAttributeListeners() {
    return Arrays.stream(manager.getContext().getApplicationEventListeners())
        .anyMatch(HttpSessionAttributeListener.class::isInstance);
  }

  /** The names that Tomcat unbinds at the session's end. Some may have been removed already. */
  @Override
  protected String[] keys() {
    return fields().all(Field.Kind.ATTRIBUTE).stream().map(Field::name).toArray(String[]::new);
  }

  @Override
  public @Nullable Principal getPrincipal() {
    return live == null ? principal : login().principal();
  }

  @Override
  public void setPrincipal(@Nullable Principal newPrincipal) {
    super.setPrincipal(newPrincipal);
    if (live != null) {
      login().changePrincipal(newPrincipal);
    }
  }

  /** Restores a login from an earlier session. */
  public void restoreLogin(Principal user, @Nullable String type) {
    setAuthType(type);
    super.setPrincipal(user);
    login().storePrincipal(user);
  }

  @Override
  public void invalidate() {
    if (isValidInternal() && !expiring) {
      login().invalidating();
    }
    super.invalidate();
  }

  @Override
  public @Nullable String getAuthType() {
    return live == null ? authType : login().authType();
  }

  @Override
  public void setAuthType(@Nullable String newAuthType) {
    super.setAuthType(newAuthType);
    if (live != null) {
      login().setAuthType(newAuthType);
    }
  }

  @Override
  public @Nullable Object getNote(String name) {
    return isReplicatedNote(name) ? login().note(name) : super.getNote(name);
  }

  @Override
  public void setNote(String name, Object value) {
    if (isReplicatedNote(name)) {
      login().setNote(name, value);
    } else {
      super.setNote(name, value);
    }
  }

  @Override
  public void removeNote(String name) {
    if (isReplicatedNote(name)) {
      login().removeNote(name);
    } else {
      super.removeNote(name);
    }
  }

  private boolean isReplicatedNote(String name) {
    return live != null && SessionLogin.replicatesNote(name);
  }

  @Override
  public String toString() {
    LiveSession session = live;
    return "BatonSession[" + (session == null ? "" : Printable.sessionId(session.getId())) + "]";
  }
}
