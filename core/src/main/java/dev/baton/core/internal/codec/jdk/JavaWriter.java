package dev.baton.core.internal.codec.jdk;

import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.Limits;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization under the limits.
 *
 * <p>The JDK's stream does not expose its depth, so a {@link StreamScanner} reads it from the
 * bytes. Each object adds at most one level: after a check that finds room for n more levels, the
 * next n objects need no check.
 */
public final class JavaWriter extends ObjectOutputStream {
  /** How far to search an exception's causes, which may form a cycle. */
  private static final int MAX_CAUSES = 10;

  private final BoundedOutput out;
  private final AttributeValues others;
  private final StreamScanner scanner = new StreamScanner();
  private int objects;
  private int nextDepthCheck = Limits.MAX_DEPTH + 1;
  private @Nullable String notSerializable;
  private @Nullable CodecFailure limitFailure;
  private boolean mayBeMiscounted;

  /** The values of other attributes that have been met, by their offsets. */
  private final Map<Integer, Object> referenced = new HashMap<>();

  /** The copies that replace collections, or null if collections are written as they are. */
  private final @Nullable Set<Object> copies;

  private JavaWriter(BoundedOutput out, AttributeValues others, @Nullable Set<Object> copies)
      throws IOException {
    super(out);
    this.out = out;
    this.others = others;
    this.copies = copies;
    enableReplaceObject(true);
  }

  /** Appends the value. If a collection changes meanwhile, it starts again and writes copies. */
  public static void encode(Object value, AttributeValues others, BoundedOutput out)
      throws IOException {
    int start = out.position();
    try {
      new JavaWriter(out, others, null).writeRoot(value);
    } catch (IOException | RuntimeException e) {
      if (!isConcurrentModification(e)) {
        throw e;
      }
      out.setPosition(start);
      new JavaWriter(out, others, Collections.newSetFromMap(new IdentityHashMap<>()))
          .writeRoot(value);
    }
  }

  private static boolean isConcurrentModification(Throwable failure) {
    Throwable cause = failure;
    for (int i = 0; cause != null && i < MAX_CAUSES; i++, cause = cause.getCause()) {
      if (cause instanceof ConcurrentModificationException) {
        return true;
      }
    }
    return false;
  }

  private void writeRoot(Object value) throws IOException {
    // The stream reports no object that has writeReplace, but the root is known anyway.
    noteIfReferenced(value);
    try {
      writeObject(value);
      flush();
    } catch (Throwable e) {
      throwIfOverLimit();
      if (e instanceof NotSerializableException && notSerializable != null) {
        throw new CodecFailure("class " + notSerializable + " is not Serializable", e);
      }
      String failedClass = HookFailures.failedClass(e, JavaWriter.class, "encode");
      if (failedClass != null) {
        throw CodecFailure.failed(failedClass, e);
      }
      throw e;
    }
    throwIfOverLimit();
    if (mayBeMiscounted || !referenced.isEmpty()) {
      scanner.scanTo(out.getBuffer(), out.position());
      if (scanner.sawMiscountedCollection()) {
        throw new ConcurrentModificationException();
      }
      addReferences();
    }
  }

  private void noteIfReferenced(Object object) throws IOException {
    if (others.contains(object)) {
      int offset = position();
      referenced.putIfAbsent(offset, object);
      scanner.track(offset);
    }
  }

  private void addReferences() {
    List<ReferenceTable.Entry> entries = new ArrayList<>(0);
    for (StreamScanner.Extent extent : scanner.replaceableExtents()) {
      Object object = Objects.requireNonNull(referenced.get(extent.start()));
      String className = ReferenceTable.className(object);
      int bytesAfter = out.position() - extent.end();
      for (String name : others.namesOf(object)) {
        entries.add(new ReferenceTable.Entry(name, className, bytesAfter, extent.nested()));
      }
    }
    if (!entries.isEmpty()) {
      ReferenceTable.insert(entries, out);
    }
  }

  /** A hook may have wrapped or swallowed the original exception. */
  private void throwIfOverLimit() {
    if (limitFailure != null) {
      throw limitFailure;
    }
    if (out.overflowed()) {
      throw Limits.tooLarge();
    }
  }

  @Override
  public void defaultWriteObject() throws IOException {
    scanner.expectFieldsAt(position());
    super.defaultWriteObject();
  }

  @Override
  public void writeFields() throws IOException {
    scanner.expectFieldsAt(position());
    super.writeFields();
  }

  /**
   * Called only where draining does not split a block of a hook's data, so the bytes stay equal.
   */
  private int position() throws IOException {
    drain();
    return out.position();
  }

  @Override
  protected @Nullable Object replaceObject(@Nullable Object object) throws IOException {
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
    if (object == null) {
      return null;
    }
    noteIfReferenced(object);
    return originalOrCopy(object);
  }

  /** The stream maps each later reference to the same copy, which preserves sharing and cycles. */
  private Object originalOrCopy(Object object) {
    mayBeMiscounted |= BusyCollections.overlooksChanges(object);
    if (copies == null) {
      return object;
    }
    // After writeUnshared, the stream asks about the copy itself.
    Object copy = copies.contains(object) ? null : BusyCollections.copy(object);
    if (copy == null) {
      return object;
    }
    copies.add(copy);
    return copy;
  }

  /** Returns the depth of the object that is about to be written. */
  private int depth() throws IOException {
    int end = position();
    int open = scanner.scanTo(out.getBuffer(), end);
    // The scanner may misread a malformed stream, so only the call stack can reject a value.
    return open >= 0 && open < Limits.MAX_DEPTH ? open + 1 : depthOfCallStack();
  }

  /** Exact, but far slower than writing the objects. */
  private static int depthOfCallStack() {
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
