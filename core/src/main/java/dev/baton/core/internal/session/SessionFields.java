package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import java.io.Serializable;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The part of a {@link LiveSession} that reads and writes fields, as objects in place of bytes. */
public abstract sealed class SessionFields permits LiveSession {
  final Replica replica;
  final SessionHost host;

  SessionFields(SessionHost host, Replica replica) {
    this.host = host;
    this.replica = replica;
  }

  public abstract SessionState state();

  public abstract boolean hasEnded();

  public abstract boolean inUse();

  public abstract void usedOutsideRequests();

  abstract LiveValues values();

  abstract Replay.@Nullable Kind replay();

  /** Swaps the session back in, if it has been swapped out. The replica's monitor must be held. */
  abstract void wake();

  /** Returns a value for the application, which may go on to change it in place. */
  public @Nullable Object get(Field field) {
    boolean replaying = isReplaying();
    Object value = values().read(field, !replaying);
    if (!inUse() && host.coder.watches(field, value)) {
      usedOutsideRequests();
    }
    return value;
  }

  /** Returns a value to a caller that will not change it. */
  public @Nullable Object peek(Field field) {
    return values().read(field, false);
  }

  /** Returns the value that one register holds or held, as the live instance if there is one. */
  public @Nullable Object peek(Register register) {
    return values().read(register);
  }

  /** Whether the field has a value, be it one that this node cannot read. */
  public boolean has(Field field) {
    synchronized (replica) {
      Slot slot = values().current(field);
      if (slot != null && (slot.dirty || slot.value != null)) {
        return slot.value != null;
      }
      Register register = state().get(field);
      return register != null && register.value() != null;
    }
  }

  /** Whether the field's value asks to be told when it is unbound. It decodes nothing. */
  public boolean listens(Field field) {
    synchronized (replica) {
      Slot slot = values().current(field);
      if (slot != null) {
        return slot.value != null && host.coder.listens(field, slot.value);
      }
      Register register = state().get(field);
      return register != null && register.listens();
    }
  }

  /**
   * Sets a value, or removes it if null. Outside any request, it returns once that is replicated.
   *
   * @return the value that it replaces, if that is a live object here
   */
  public @Nullable Object put(Field field, @Nullable Object value) {
    Object previous = stage(field, value);
    sendUnlessInUse();
    return previous;
  }

  /** The first step of {@link #put}. It runs none of the application's code. */
  public @Nullable Object stage(Field field, @Nullable Object value) {
    synchronized (replica) {
      wake();
      Slot slot = values().current(field);
      Object previous = slot == null ? null : slot.value;
      if (!isReplaying() || hasEnded()) {
        values().write(field, value);
      } else if (!ignores(field, value)) {
        values().writeLocally(field, value);
      }
      return previous;
    }
  }

  /** The second step of {@link #put}. */
  public abstract void sendUnlessInUse();

  /**
   * Whether this write would be dropped, because a listener makes it during a replay. The node that
   * had the event ran the same listener, and its writes are the real ones, unless they cannot
   * travel.
   */
  public boolean ignores(Field field, @Nullable Object value) {
    Replay.Kind replay = replay();
    if (replay == null || hasEnded()) {
      return false;
    }
    synchronized (replica) {
      return values().isShared(field)
          || (replay == Replay.Kind.EVENT
              && value instanceof Serializable
              && host.coder.replicates(field, value));
    }
  }

  /** Returns the fields that have, or once had, a value. It decodes nothing. */
  public Set<Field> fields(Field.Kind kind) {
    synchronized (replica) {
      return values().fields(kind);
    }
  }

  /** Returns the names of the fields that have a value which this node can read. */
  public Set<String> names(Field.Kind kind) {
    Set<String> names = new LinkedHashSet<>();
    fields(kind).stream()
        .filter(field -> peek(field) != null)
        .forEach(field -> names.add(field.name()));
    return names;
  }

  /** Returns one of Baton's own fields, with any change that has yet to be sent. */
  public long number(Field field) {
    synchronized (replica) {
      Slot slot = values().current(field);
      return slot != null && slot.value instanceof Long number ? number : state().number(field);
    }
  }

  boolean isReplaying() {
    return replay() != null;
  }
}
