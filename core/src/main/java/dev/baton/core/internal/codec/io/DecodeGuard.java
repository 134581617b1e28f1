package dev.baton.core.internal.codec.io;

import java.io.ObjectInputFilter;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Applies the deserialization filters and the limits while one value is decoded, in either format.
 * It remembers its first failure, because an application's hook may swallow the exception.
 */
public final class DecodeGuard implements ObjectInputFilter {
  private final @Nullable ObjectInputFilter jvmFilter;
  private final @Nullable ObjectInputFilter serialFilter;
  private final boolean hasFilter;
  private final long budget;
  private long allocated;
  private int objects;
  private long depth;
  private long references;
  private long streamBytes;
  private @Nullable CodecFailure firstFailure;

  public DecodeGuard(@Nullable ObjectInputFilter serialFilter, int encodedBytes) {
    // This is how every new ObjectInputStream gets its filter.
    this.jvmFilter = Config.getSerialFilterFactory().apply(null, Config.getSerialFilter());
    this.serialFilter = serialFilter;
    this.hasFilter = jvmFilter != null || serialFilter != null;
    this.budget = Limits.allocationBudget(encodedBytes);
  }

  public @Nullable CodecFailure firstFailure() {
    return firstFailure;
  }

  /** Called by a Java stream, which treats an exception from here as a rejection. */
  @Override
  public Status checkInput(FilterInfo info) {
    setProgress(info.depth(), info.references(), info.streamBytes());
    if (depth > Limits.MAX_DECODE_DEPTH) {
      throw fail(Limits.tooDeep(Limits.MAX_DEPTH));
    }
    Class<?> type = info.serialClass();
    if (type != null && info.arrayLength() >= 0) {
      chargeArray(type, info.arrayLength());
    }
    return checkFilters(type, info.arrayLength());
  }

  /** Sets the counts that later filter checks report. */
  public void setProgress(long depth, long references, long streamBytes) {
    this.depth = depth;
    this.references = references;
    this.streamBytes = streamBytes;
  }

  /** Call this before any use of the class, which would initialise it and its superclasses. */
  public void checkClass(Class<?> type) {
    if (hasFilter) {
      Class<?> level = type;
      do {
        checkFilters(level, -1);
        level = level.getSuperclass();
      } while (level != null && Serializable.class.isAssignableFrom(level));
    }
  }

  public void chargeArray(Class<?> arrayType, long length) {
    allocated += length * elementBytes(arrayType.getComponentType());
    if (allocated > budget) {
      throw fail(
          new CodecFailure("its arrays exceed the allocation budget of " + budget + " bytes"));
    }
  }

  /** Throws if either filter rejects. With a null {@code type}, only the counts are checked. */
  public Status checkFilters(@Nullable Class<?> type, long arrayLength) {
    if (!hasFilter) {
      return Status.UNDECIDED;
    }
    Query query = new Query(type, arrayLength, depth, references, streamBytes);
    Status jvm = apply(jvmFilter, "the JVM-wide filter (jdk.serialFilter)", query);
    Status own = apply(serialFilter, "serialFilter", query);
    return jvm == Status.ALLOWED ? jvm : own;
  }

  private Status apply(@Nullable ObjectInputFilter filter, String name, Query query) {
    Status status;
    try {
      status = filter == null ? Status.UNDECIDED : filter.checkInput(query);
    } catch (RuntimeException e) {
      throw fail(new CodecFailure(name + " failed on " + query.describe(), e));
    }
    if (status == null || status == Status.REJECTED) {
      throw fail(new CodecFailure(name + " rejects " + query.describe()));
    }
    return status;
  }

  /** Counts an object that a Java stream has read. */
  public void countObject() {
    if (++objects > Limits.MAX_OBJECTS) {
      throw fail(Limits.tooManyObjects());
    }
  }

  private CodecFailure fail(CodecFailure reason) {
    if (firstFailure == null) {
      firstFailure = reason;
    }
    return reason;
  }

  /** The bytes that one element takes, counting four for a reference. */
  public static int elementBytes(@Nullable Class<?> type) {
    if (type == byte.class || type == boolean.class) {
      return 1;
    }
    if (type == short.class || type == char.class) {
      return 2;
    }
    return type == long.class || type == double.class ? 8 : 4;
  }

  /** What a filter is asked about. */
  public record Query(
      @Nullable Class<?> serialClass,
      long arrayLength,
      long depth,
      long references,
      long streamBytes)
      implements FilterInfo {

    String describe() {
      String subject = serialClass == null ? "its size" : "class " + serialClass.getTypeName();
      String length = arrayLength < 0 ? "" : "length " + arrayLength + ", ";
      return "%s (%sdepth %s, reference %s, byte %s)"
          .formatted(subject, length, depth, references, streamBytes);
    }
  }
}
