package dev.baton.core.internal.live;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.attribute.AttributeCache;
import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.concurrent.Threads;
import dev.baton.core.internal.listener.ActivationCallbacks;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.update.LocalWriter;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Notifies one session's values when they go to another node or leave memory, and come back. */
final class Passivation implements ActivationCallbacks {

  /** How long a request waits for the callbacks, which may need a lock that the request holds. */
  private static final Duration WAIT_LIMIT = Duration.ofSeconds(1);

  private final LiveSession session;
  private final Replica replica;
  private final NodeEnvironment environment;
  private final ValueCoder coder;
  private final Replicator replicator;
  private final LocalWriter writer;
  private final EventDispatcher dispatcher;

  @GuardedBy("replica")
  private @Nullable Thread passivating;

  Passivation(
      LiveSession session,
      Replica replica,
      NodeEnvironment environment,
      ValueCoder coder,
      Replicator replicator,
      LocalWriter writer,
      EventDispatcher dispatcher) {
    this.session = session;
    this.replica = replica;
    this.environment = environment;
    this.coder = coder;
    this.replicator = replicator;
    this.writer = writer;
    this.dispatcher = dispatcher;
  }

  @Override
  public void passivate(Object value) {
    fire(observer -> observer.passivate(session, value));
  }

  @Override
  public void activate(Object value) {
    fire(observer -> observer.activate(session, value));
  }

  private void fire(Consumer<SessionObserver> event) {
    CallbackContext.run(session, CallbackContext.Kind.ACTIVATION, () -> dispatcher.fire(event));
  }

  void passivateAll(AttributeCache cache, long accessedMillis) {
    Map<Field, Object> values;
    SessionState state;
    synchronized (replica) {
      if (session.hasEnded() || !session.isIdle() || replica.accessedMillis() > accessedMillis) {
        return;
      }
      values = cache.evictAll();
      state = session.state();
      passivating = Thread.currentThread();
    }
    AttributeValues targets = coder.targetsAmong(values);
    try {
      cache.runCallbacks(
          values,
          () -> values.forEach((field, value) -> evicted(field, value, targets, state.get(field))));
    } finally {
      synchronized (replica) {
        passivating = null;
        replica.notifyAll();
      }
    }
  }

  private void evicted(
      Field field, Object value, AttributeValues targets, @Nullable Register register) {
    // A peer or a request may have replaced the value during an earlier value's callback.
    if (field.kind() != Field.Kind.ATTRIBUTE
        || !Objects.equals(register, session.state().get(field))) {
      return;
    }
    if (register == null || register.value() == null) {
      fire(observer -> observer.dropped(session, field.name(), value));
    } else if (coder.isActivationListener(value)) {
      byte[] before = coder.encodeOr(field, value, targets, null);
      passivate(value);
      byte[] after = coder.encodeOr(field, value, targets, null);
      // With peers, the register holds the bytes of a passivated value already.
      if (after != null && !Arrays.equals(before, after) && replicator.isAlone()) {
        save(register, after);
      }
    }
  }

  /** Stamped just above what it replaces, so that it loses to a real write beyond a partition. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void save(Register old, byte[] bytes) {
    synchronized (replica) {
      if (replica.attachment() == session
          && session.isIdle()
          && old.equals(replica.state().get(old.field()))) {
        Register next =
            Register.replacing(old, old.field(), environment.justAbove(old.stamp()), bytes)
                .withCause(Register.Cause.CHANGED_IN_PLACE, old.bindingListener());
        writer.write(replica, List.of(next), List.of(), ClusterMessage.Delta.NO_TERM);
      }
    }
  }

  /** Makes a request wait, so that it sees what the values store as they are passivated. */
  void awaitCallbacks() {
    synchronized (replica) {
      if (passivating != null && passivating != Thread.currentThread()) {
        Threads.await(replica, this::hasPassivated, WAIT_LIMIT);
      }
    }
  }

  private boolean hasPassivated() {
    synchronized (replica) {
      return passivating == null;
    }
  }
}
