package dev.baton.core.internal.state;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A last-writer-wins register: the latest write to one field. The field and the stamp identify it,
 * and its bytes are never modified.
 *
 * @param seenTime the time of the last write by another node that the writer had seen, or 0
 * @param value the encoded value, or null if the field was removed
 * @param cause what the application did, so that peers fire the same listener events
 * @param bindingListener whether the value is a binding listener. Without this flag, peers would
 *     have to decode every value to find out
 */
@SuppressWarnings("ArrayRecordComponent")
public record Register(
    Field field,
    Stamp stamp,
    long seenTime,
    byte @Nullable [] value,
    Cause cause,
    boolean bindingListener) {
  /** The order is part of the wire format. */
  public enum Cause {
    /** A different object was set, or the field was removed. */
    SET,
    /** The same object was set again. */
    SET_AGAIN,
    CHANGED_IN_PLACE
  }

  /** An upper bound for a register's size on the wire, excluding its name and value. */
  private static final int OVERHEAD_BYTES = 40;

  public Register(
      Field field,
      Stamp stamp,
      long seenTime,
      byte @Nullable [] value,
      Cause cause,
      boolean bindingListener) {
    if (field.kind() == Field.Kind.META && (value == null || value.length != Long.BYTES)) {
      throw new IllegalArgumentException("a metadata register must hold 8 bytes");
    }
    this.field = field;
    this.stamp = stamp;
    this.seenTime = seenTime;
    this.value = value;
    this.cause = cause;
    this.bindingListener = bindingListener;
  }

  public Register(Field field, Stamp stamp, long seenTime, byte @Nullable [] value) {
    this(field, stamp, seenTime, value, Cause.SET, false);
  }

  /** Returns the register for a write that replaces {@code previous}. */
  public static Register replacing(
      @Nullable Register previous, Field field, Stamp stamp, byte @Nullable [] value) {
    long seenTime = 0;
    if (previous != null) {
      seenTime = previous.stamp.node() == stamp.node() ? previous.seenTime : previous.stamp.time();
    }
    return new Register(field, stamp, seenTime, value);
  }

  /** Returns the same write with the details that listeners need. */
  public Register withCause(Cause newCause, boolean valueListens) {
    return new Register(field, stamp, seenTime, value, newCause, valueListens);
  }

  Register withValue(byte[] bytes) {
    return new Register(field, stamp, seenTime, bytes, cause, bindingListener);
  }

  public static byte[] bytesOf(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }

  /** Whether two versions of a field hold the same bytes. No register counts as a removal. */
  public static boolean haveEqualValues(@Nullable Register one, @Nullable Register other) {
    return Arrays.equals(one == null ? null : one.value, other == null ? null : other.value);
  }

  /** Returns the value of a metadata register. */
  public long number() {
    return ByteBuffer.wrap(Objects.requireNonNull(value)).getLong();
  }

  public long size() {
    return OVERHEAD_BYTES + 3L * field.name().length() + (value == null ? 0 : value.length);
  }

  /** This register's part of its state's digest. */
  long digest(long generation) {
    long hash = Hashes.combine(generation, field.name().hashCode());
    return Hashes.combine(Hashes.combine(hash, stamp.time()), stamp.node());
  }

  boolean isRemovedAttribute() {
    return value == null && field.kind() == Field.Kind.ATTRIBUTE;
  }

  /** Finds a field among sorted registers. The result is that of any binary search in the JDK. */
  static int search(Register[] sorted, Field field) {
    int low = 0;
    int high = sorted.length - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      int order = sorted[middle].field.compareTo(field);
      if (order == 0) {
        return middle;
      } else if (order < 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return -low - 1;
  }

  /** Whether the writes were certainly concurrent: the later writer had not seen the earlier. */
  boolean conflictsWith(Register other) {
    if (stamp.compareTo(other.stamp) < 0) {
      return other.conflictsWith(this);
    }
    return stamp.node() != other.stamp.node() && other.stamp.time() > seenTime;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other == this
        || (other instanceof Register that && field.equals(that.field) && stamp.equals(that.stamp));
  }

  @Override
  public int hashCode() {
    return 31 * field.hashCode() + stamp.hashCode();
  }

  @Override
  public String toString() {
    return field.name() + (value == null ? " removed at " : " set at ") + stamp;
  }
}
