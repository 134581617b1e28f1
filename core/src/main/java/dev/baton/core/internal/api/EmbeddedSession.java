package dev.baton.core.internal.api;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.session.CommitScope;
import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.session.SessionManager;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.text.Printable;
import java.io.Serializable;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The {@link DeltaSession} of a program without Tomcat. */
final class EmbeddedSession implements DeltaSession {
  final SessionManager sessions;
  final LiveSession live;

  EmbeddedSession(SessionManager sessions, LiveSession live) {
    this.sessions = sessions;
    this.live = live;
  }

  @Override
  public String getId() {
    return live.id();
  }

  @Override
  public boolean isValid() {
    return !live.hasEnded();
  }

  @Override
  public @Nullable Object getAttribute(String name) {
    return valid().get(field(name));
  }

  @Override
  public void setAttribute(String name, @Nullable Object value) {
    Field field = field(name);
    if (value != null && !(value instanceof Serializable)) {
      throw new IllegalArgumentException(
          "Attribute %s cannot be replicated: %s is not Serializable"
              .formatted(Printable.quote(name), value.getClass().getName()));
    }
    valid().put(field, value);
  }

  @Override
  public void removeAttribute(String name) {
    setAttribute(name, null);
  }

  @Override
  public Set<String> getAttributeNames() {
    return Set.copyOf(valid().names(Field.Kind.ATTRIBUTE));
  }

  @Override
  public Instant getCreationTime() {
    return Instant.ofEpochMilli(valid().number(Field.CREATED));
  }

  @Override
  public Duration getTimeout() {
    return Duration.ofMillis(valid().number(Field.TIMEOUT));
  }

  @Override
  public void setTimeout(Duration timeout) {
    long millis = TimeUnit.MILLISECONDS.convert(timeout);
    // Less than a millisecond must not round down to "for ever".
    valid().put(Field.TIMEOUT, timeout.compareTo(Duration.ZERO) > 0 ? Math.max(1, millis) : millis);
  }

  @Override
  public String changeId() {
    String id = sessions.newId();
    live.changeId(id);
    if (!live.inUse()) {
      Futures.await(live.commit(CommitScope.SET));
    }
    return id;
  }

  @Override
  public void invalidate() {
    Futures.await(valid().invalidate());
  }

  @Override
  public String toString() {
    return "DeltaSession " + Printable.sessionId(getId());
  }

  private static Field field(String name) {
    return Field.attribute(Objects.requireNonNull(name, "The attribute's name is null"));
  }

  private LiveSession valid() {
    if (live.hasEnded()) {
      throw new IllegalStateException("The session has ended");
    }
    return live;
  }
}
