package dev.baton.core.internal.codec.jdk;

import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.Limits;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization under the limits.
 *
 * <p>The JDK's stream does not expose its depth, so this class counts frames on the call stack.
 * That is slow, but each object adds at most one level: after a check that finds room for n more
 * levels, the next n objects need no check.
 */
public final class JavaWriter extends ObjectOutputStream {
  private int objects;
  private int nextDepthCheck = Limits.MAX_DEPTH + 1;
  private @Nullable String notSerializable;
  private @Nullable CodecFailure limitFailure;

  private JavaWriter(BoundedOutput out) throws IOException {
    super(out);
    enableReplaceObject(true);
  }

  public static void encode(Object value, BoundedOutput out) throws IOException {
    JavaWriter writer = new JavaWriter(out);
    try {
      writer.writeObject(value);
      writer.flush();
    } catch (Throwable e) {
      writer.throwIfOverLimit(out);
      if (e instanceof NotSerializableException && writer.notSerializable != null) {
        throw new CodecFailure("class " + writer.notSerializable + " is not Serializable", e);
      }
      String failedClass = HookFailures.failedClass(e, JavaWriter.class, "encode");
      if (failedClass != null) {
        throw CodecFailure.failed(failedClass, e);
      }
      throw e;
    }
    writer.throwIfOverLimit(out);
  }

  /** A hook may have wrapped or swallowed the original exception. */
  private void throwIfOverLimit(BoundedOutput out) {
    if (limitFailure != null) {
      throw limitFailure;
    }
    if (out.overflowed()) {
      throw Limits.tooLarge();
    }
  }

  @Override
  protected @Nullable Object replaceObject(@Nullable Object object) {
    if (object != null && !(object instanceof Serializable)) {
      notSerializable = object.getClass().getName();
    }
    if (++objects > Limits.MAX_OBJECTS) {
      limitFailure = Limits.tooManyObjects();
    } else if (objects == nextDepthCheck) {
      int room = Limits.MAX_DEPTH - depth();
      nextDepthCheck += Math.max(room + 1, Limits.DEPTH_SAMPLING);
      if (room < 0) {
        limitFailure = Limits.tooDeep(Limits.MAX_DEPTH);
      }
    }
    if (limitFailure != null) {
      throw limitFailure;
    }
    return object;
  }

  private static int depth() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .takeWhile(frame -> !isIn(frame, JavaWriter.class, "encode"))
                    .filter(frame -> isIn(frame, ObjectOutputStream.class, "writeObject0"))
                    .count())
        .intValue();
  }

  private static boolean isIn(StackWalker.StackFrame frame, Class<?> type, String method) {
    return frame.getClassName().equals(type.getName()) && frame.getMethodName().equals(method);
  }
}
