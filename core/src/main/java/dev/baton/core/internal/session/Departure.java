package dev.baton.core.internal.session;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.Stamp;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Tells the values of a session that they leave memory. It runs the application's code. */
record Departure(SessionHost host, LiveSession session, Map<Field, Slot> slots) {
  void run() {
    slots.forEach(
        (field, slot) -> {
          Register register = session.state().get(field);
          Object value = slot.value;
          if (value == null || field.kind() != Field.Kind.ATTRIBUTE || !slot.isCurrent(register)) {
            return;
          }
          if (register == null || register.value() == null) {
            Replay.run(
                session,
                Replay.Kind.MOVE,
                () -> host.notifier.now(to -> to.dropped(session, field.name(), value)));
          } else if (host.application.observer().hearsMoves(value)) {
            passivate(register, value);
          }
        });
  }

  private void passivate(Register register, Object value) {
    byte[] before = host.coder.encodeOr(register.field(), value, null);
    new Moves(session, host).passivate(value);
    byte[] after = host.coder.encodeOr(register.field(), value, null);
    // With peers, the bytes are those of a passivated value already.
    if (after != null && !Arrays.equals(before, after) && host.peers.isAlone()) {
      keep(register, after);
    }
  }

  /** Stamped just above what it replaces, so that it loses to any real write behind a partition. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void keep(Register old, byte[] bytes) {
    Replica replica = session.replica;
    synchronized (replica) {
      if (replica.live == session
          && session.isAtRest()
          && old.equals(replica.state.get(old.field()))) {
        Stamp stamp = new Stamp(old.stamp().time() + 1, host.environment.nodeId());
        host.environment.clock().witness(stamp.time());
        Register next = Register.replacing(old, old.field(), stamp, bytes);
        host.writer.write(
            replica,
            List.of(next.described(Register.Cause.CHANGED_IN_PLACE, old.listens())),
            List.of());
      }
    }
  }
}
