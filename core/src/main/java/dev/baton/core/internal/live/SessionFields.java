package dev.baton.core.internal.live;

import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.attribute.RequestValues;
import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.io.Serializable;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the fields of a live session, as objects. It keeps working after the session has
 * ended: listeners can still read it, and their writes are not replicated.
 */
public final class SessionFields {

  private final LiveSession session;
  private final Replica replica;
  private final AttributeCache cache;
  private final ValueCoder coder;

  /** Null unless this is a {@linkplain SessionHandle#fields handle's view}. */
  private final @Nullable RequestValues request;

  SessionFields(
      LiveSession session,
      Replica replica,
      AttributeCache cache,
      ValueCoder coder,
      @Nullable RequestValues request) {
    this.session = session;
    this.replica = replica;
    this.cache = cache;
    this.coder = coder;
    this.request = request;
  }

  SessionFields usedBy(RequestValues user) {
    return new SessionFields(session, replica, cache, coder, user);
  }

  /** Returns a value for the application, which may then change it in place. */
  public @Nullable Object get(Field field) {
    Object value = shown(field, cache.read(field, request, CallbackContext.of(session) == null));
    if (!session.inUse() && coder.watches(field, value)) {
      session.usedOutsideRequests(field);
    }
    return value;
  }

  /** Returns a value for a caller that will not change it. */
  public @Nullable Object peek(Field field) {
    return shown(field, cache.read(field, request, false));
  }

  /** Returns the value that a register holds or held, as the live instance if there is one. */
  public @Nullable Object peek(Register register) {
    return shown(register.field(), cache.read(register));
  }

  /** The same, with the attributes that it refers to as they were in the given state. */
  public @Nullable Object peek(Register register, SessionState source) {
    return shown(register.field(), cache.read(register, source));
  }

  private @Nullable Object shown(Field field, @Nullable Object value) {
    if (value != null && CallbackContext.of(session) == CallbackContext.Kind.REMOTE_EVENT) {
      cache.listenerChanges().beforeShowing(field);
    }
    return value;
  }

  /** Whether the field has a value, even one that this node cannot read. */
  public boolean has(Field field) {
    return cache.has(field, request);
  }

  public boolean isBindingListener(Field field) {
    return cache.isBindingListener(field);
  }

  /** Returns the fields that have a value, and perhaps some that had one. It decodes nothing. */
  public Set<Field> all(Field.Kind kind) {
    return cache.fields(kind);
  }

  /** Returns the names of the fields that have a value which this node can read. */
  public Set<String> names(Field.Kind kind) {
    return all(kind).stream()
        .filter(field -> peek(field) != null)
        .map(Field::name)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Returns one of Baton's own fields, including a change that has yet to be sent. */
  public long number(Field field) {
    return cache.ifDecoded(field, request) instanceof Long number
        ? number
        : session.state().number(field);
  }

  /** Sets a value, or removes it if null. Outside a request, returns once that is replicated. */
  public void put(Field field, @Nullable Object value) {
    stage(field, value);
    commitUnlessInUse(field);
  }

  /**
   * The first step of {@link #put}. It encodes nothing, but decodes the attributes that refer to a
   * value that is replaced.
   *
   * @return the value that is replaced, if it was decoded
   */
  public @Nullable Object stage(Field field, @Nullable Object value) {
    cache.decodeReferrers(field, value, request);
    synchronized (replica) {
      session.swapInIfDetached();
      Object previous = cache.ifDecoded(field, request);
      if (CallbackContext.of(session) == null || session.hasEnded()) {
        cache.writer().write(field, value, request);
      } else if (!ignores(field, value)) {
        cache.writer().writeLocally(field, value);
      }
      return previous;
    }
  }

  /** The second step of {@link #put}. */
  public void commitUnlessInUse(Field field) {
    if (!session.inUse() && !session.hasEnded() && CallbackContext.of(session) == null) {
      session.usedOutsideRequests(field);
      Futures.await(session.commit(CommitScope.SET));
    }
  }

  /**
   * Whether this write would be dropped, because it comes from a {@link CallbackContext}. The node
   * where an event happened ran the same listener, and its writes count if they can be replicated.
   */
  public boolean ignores(Field field, @Nullable Object value) {
    CallbackContext.Kind callback = CallbackContext.of(session);
    return callback != null
        && !session.hasEnded()
        && (cache.isShared(field)
            || (callback == CallbackContext.Kind.REMOTE_EVENT
                && value instanceof Serializable
                && coder.replicates(field, value)));
  }

  /**
   * Whether a set conflicts with another node's write. For a caller that would otherwise read the
   * field in order to set it, and so hide that an earlier read is outdated.
   */
  public boolean rejects(Field field, Object value) {
    return CallbackContext.of(session) == null
        && !session.hasEnded()
        && cache.writer().rejects(field, value, request);
  }

  AttributeCache cache() {
    return cache;
  }
}
