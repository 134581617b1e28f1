package dev.baton.core.internal.codec;

import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization under the limits.
 *
 * <p>The JDK's stream does not tell how deep it is, so the depth is read off the call stack. That
 * is slow, but each object adds at most one level: after a look that finds room for n more levels,
 * the next n objects need none.
 */
final class JavaWriter extends ObjectOutputStream {
  private int objects;
  private int nextDepthCheck = Limits.MAX_DEPTH + 1;
  private @Nullable Class<?> notSerializable;
  private @Nullable Refusal refusal;

  private JavaWriter(Sink out) throws IOException {
    super(out);
    enableReplaceObject(true);
  }

  static void encode(Object value, Sink out) throws IOException {
    JavaWriter writer = new JavaWriter(out);
    try {
      writer.writeObject(value);
      writer.flush();
    } catch (Throwable e) {
      writer.throwIfRefused(out);
      if (e instanceof NotSerializableException && writer.notSerializable != null) {
        throw new Refusal("class " + writer.notSerializable.getName() + " is not Serializable", e);
      }
      String culprit = Hooks.culprit(e);
      if (culprit != null) {
        throw Refusal.failed(culprit, e);
      }
      throw e;
    }
    writer.throwIfRefused(out);
  }

  /** A hook may have wrapped or swallowed the refusal. */
  private void throwIfRefused(Sink out) {
    if (refusal != null) {
      throw refusal;
    }
    if (out.overflowed()) {
      throw Limits.tooLarge();
    }
  }

  @Override
  protected @Nullable Object replaceObject(@Nullable Object object) {
    if (object != null && !(object instanceof Serializable)) {
      notSerializable = object.getClass();
    }
    if (++objects > Limits.MAX_OBJECTS) {
      refusal = Limits.tooManyObjects();
    } else if (objects == nextDepthCheck) {
      int room = Limits.MAX_DEPTH - depth();
      nextDepthCheck += Math.max(room + 1, Limits.DEPTH_SAMPLING);
      if (room < 0) {
        refusal = Limits.tooDeep(Limits.MAX_DEPTH);
      }
    }
    if (refusal != null) {
      throw refusal;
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
