package dev.baton.core.internal.ownership;

import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The version of each attribute that one request or thread has read, so that a later set can be
 * compared with it. Guarded by the session lock.
 */
public final class ReadSet {
  /** What was read. The register is null if the attribute had none. */
  public record Read(@Nullable Register register, @Nullable Object value) {
    /**
     * Whether another node has changed the attribute since. This node's own writes do not count:
     * its requests share their objects and locks, as in one Tomcat.
     */
    public boolean isOutdated(@Nullable Register current, long self) {
      return lastWriteElsewhere(current, self) != lastWriteElsewhere(register, self)
          && !Register.haveEqualValues(register, current);
    }

    private static long lastWriteElsewhere(@Nullable Register register, long self) {
      if (register == null) {
        return 0;
      }
      return register.stamp().node() == self ? register.seenTime() : register.stamp().time();
    }
  }

  private @Nullable Map<Field, Read> reads;

  /** Most requests read one attribute, and so need no map. */
  private @Nullable Field firstField;

  private @Nullable Read first;

  public void put(Field field, Read read) {
    if (firstField == null || firstField.equals(field)) {
      firstField = field;
      first = read;
    } else {
      reads = reads == null ? new HashMap<>() : reads;
      reads.put(field, read);
    }
  }

  public @Nullable Read get(Field field) {
    if (field.equals(firstField)) {
      return first;
    }
    return reads == null ? null : reads.get(field);
  }

  public void remove(Field field) {
    if (field.equals(firstField)) {
      first = null;
    } else if (reads != null) {
      reads.remove(field);
    }
  }
}
