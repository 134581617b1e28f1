package dev.baton.core.internal.persistence;

import dev.baton.core.internal.attribute.ChangeSet;
import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A session that one of Tomcat's managers saved. Its times are on the wall clock. */
record ImportedSession(
    String id,
    long createdMillis,
    long accessedMillis,
    long timeoutMillis,
    Map<Field, Object> values) {

  /**
   * Encodes the session. Its stamps are derived from its own times, so that the imports of several
   * nodes merge, and any later change in the cluster wins.
   */
  Snapshot toSnapshot(NodeEnvironment environment, ValueCoder coder) {
    SessionIds.check(id);
    long accessed = Math.max(1, Math.min(environment.ticker().wallMillis(), accessedMillis));
    Stamp stamp = new Stamp(accessed * 1000, 0);
    List<Register> registers = new ArrayList<>();
    registers.add(new Register(Field.CREATED, stamp, 0, Register.bytesOf(createdMillis)));
    registers.add(new Register(Field.TIMEOUT, stamp, 0, Register.bytesOf(timeoutMillis)));
    AttributeValues targets = coder.targetsAmong(values);
    long room = ChangeSet.MAX_SESSION_BYTES;
    for (Map.Entry<Field, Object> entry : values.entrySet()) {
      Field field = entry.getKey();
      Object value = entry.getValue();
      if (coder.replicates(field, value)) {
        byte[] bytes = coder.encodeOr(field, value, targets, null);
        if (bytes == null || bytes.length > room) {
          coder.reportEncodingFailure(field, value, "it is too large, or cannot be encoded");
        } else {
          room -= bytes.length;
          boolean listens = coder.isBindingListener(field, value);
          registers.add(new Register(field, stamp, 0, bytes, Register.Cause.SET, listens));
        }
      }
    }
    long generation = Math.max(1, Math.min(accessed, createdMillis)) * 1000;
    return new Snapshot(id, SessionState.of(generation, registers), environment.fromWall(accessed));
  }
}
