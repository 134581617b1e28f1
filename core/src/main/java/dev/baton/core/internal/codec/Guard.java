package dev.baton.core.internal.codec;

import java.io.ObjectInputFilter;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Watches over one decode on either path: asks the filters and keeps the allocation budget. It
 * remembers its first refusal, because a hook may swallow the exception.
 */
final class Guard implements ObjectInputFilter {
  private final @Nullable ObjectInputFilter jvmFilter;
  private final @Nullable ObjectInputFilter ownFilter;
  private final long budget;
  private long allocated;
  private long depth;
  private long references;
  private long streamBytes;
  private @Nullable Refusal refusal;

  Guard(@Nullable ObjectInputFilter ownFilter, int encodedBytes) {
    // This is how every new ObjectInputStream gets its filter.
    this.jvmFilter = Config.getSerialFilterFactory().apply(null, Config.getSerialFilter());
    this.ownFilter = ownFilter;
    this.budget = Limits.allocationBudget(encodedBytes);
  }

  boolean hasFilter() {
    return jvmFilter != null || ownFilter != null;
  }

  @Nullable Refusal refusal() {
    return refusal;
  }

  /** The Java path's entry. The stream takes an exception from here as a rejection. */
  @Override
  public Status checkInput(FilterInfo info) {
    advance(info.depth(), info.references(), info.streamBytes());
    if (depth > Limits.MAX_DECODE_DEPTH) {
      throw refuse(Limits.tooDeep(Limits.MAX_DEPTH));
    }
    Class<?> type = info.serialClass();
    if (type != null && info.arrayLength() >= 0) {
      charge(type, info.arrayLength());
    }
    return ask(type, info.arrayLength());
  }

  /** Sets the figures that the filters are told from now on. */
  void advance(long depth, long references, long streamBytes) {
    this.depth = depth;
    this.references = references;
    this.streamBytes = streamBytes;
  }

  /** Must precede any use of the class, which would initialise it and its superclasses. */
  void checkClass(Class<?> type) {
    if (hasFilter()) {
      Class<?> level = type;
      do {
        ask(level, -1);
        level = level.getSuperclass();
      } while (level != null && Serializable.class.isAssignableFrom(level));
    }
  }

  void charge(Class<?> arrayType, long length) {
    allocated += length * elementBytes(arrayType.getComponentType());
    if (allocated > budget) {
      throw refuse(new Refusal("its arrays exceed the allocation budget of " + budget + " bytes"));
    }
  }

  /** Asks both filters; {@code type} is null for a question about the figures alone. */
  Status ask(@Nullable Class<?> type, long arrayLength) {
    if (!hasFilter()) {
      return Status.UNDECIDED;
    }
    Question question = new Question(type, arrayLength, depth, references, streamBytes);
    Status jvm = ask(jvmFilter, "the JVM-wide filter (jdk.serialFilter)", question);
    Status own = ask(ownFilter, "serialFilter", question);
    return jvm == Status.ALLOWED ? jvm : own;
  }

  private Status ask(@Nullable ObjectInputFilter filter, String name, Question question) {
    Status status;
    try {
      status = filter == null ? Status.UNDECIDED : filter.checkInput(question);
    } catch (RuntimeException e) {
      throw refuse(new Refusal(name + " failed on " + question.describe(), e));
    }
    if (status == null || status == Status.REJECTED) {
      throw refuse(new Refusal(name + " refuses " + question.describe()));
    }
    return status;
  }

  Refusal refuse(Refusal reason) {
    if (refusal == null) {
      refusal = reason;
    }
    return reason;
  }

  /** The bytes that one element takes, counting four for a reference. */
  static int elementBytes(@Nullable Class<?> type) {
    if (type == byte.class || type == boolean.class) {
      return 1;
    }
    if (type == short.class || type == char.class) {
      return 2;
    }
    return type == long.class || type == double.class ? 8 : 4;
  }

  record Question(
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
