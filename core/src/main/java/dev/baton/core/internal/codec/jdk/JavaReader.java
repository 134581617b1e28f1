package dev.baton.core.internal.codec.jdk;

import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.DecodeGuard;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.StreamCorruptedException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Java deserialization with the application's class loader, under the filters and the limits. */
public final class JavaReader extends ApplicationObjectInputStream {
  private final DecodeGuard guard;
  private final Set<String> missingClasses = new HashSet<>();
  private @Nullable String lastClass;
  private final ByteArrayInputStream in;
  private final BiFunction<String, Object, Object> resolver;

  /** The references that have yet to be reached, in the order of their ends. */
  private final Deque<ReferenceTable.Entry> references;

  /** By class, the objects that have ended at the offset of the next reference. */
  private final Map<String, Integer> endedThere = new HashMap<>();

  private JavaReader(
      ByteArrayInputStream in,
      ClassLoader loader,
      DecodeGuard guard,
      List<ReferenceTable.Entry> references,
      BiFunction<String, Object, Object> resolver)
      throws IOException {
    super(in, loader);
    this.in = in;
    this.guard = guard;
    this.references = new ArrayDeque<>(references);
    this.resolver = resolver;
    setObjectInputFilter(guard);
    enableResolveObject(true);
  }

  /**
   * Decodes the stream that follows the format's tag.
   *
   * @param resolver is given another attribute's name and the copy of its value, and returns the
   *     object to use
   */
  public static @Nullable Object decode(
      byte[] bytes,
      ClassLoader loader,
      DecodeGuard guard,
      BiFunction<String, Object, Object> resolver)
      throws IOException {
    ByteArrayInputStream in = new ByteArrayInputStream(bytes, 1, bytes.length - 1);
    JavaReader reader = new JavaReader(in, loader, guard, ReferenceTable.read(bytes), resolver);
    Object value;
    try {
      value = reader.readObject();
    } catch (Throwable e) {
      throw reader.toFailure(e);
    }
    CodecFailure swallowed = guard.firstFailure();
    if (swallowed != null) {
      throw swallowed;
    }
    if (in.available() > 0) {
      throw CodecFailure.corrupt("data follows the end of the value");
    }
    return value;
  }

  private CodecFailure toFailure(Throwable e) {
    CodecFailure rejection = guard.firstFailure();
    if (rejection != null) {
      return rejection;
    }
    if (e instanceof ClassNotFoundException) {
      String message = String.valueOf(e.getMessage());
      if (missingClasses.contains(message)) {
        return CodecFailure.classNotFound(message, e);
      }
    }
    if (e instanceof InvalidClassException invalid && invalid.classname != null && isFromJdk(e)) {
      // The JDK builds this message from class names, field names and UIDs: no attribute data.
      return new CodecFailure("class " + oneLine(String.valueOf(e.getMessage())), e);
    }
    String failedClass = HookFailures.failedClass(e, JavaReader.class, "decode");
    if (failedClass != null) {
      return CodecFailure.failed(failedClass, e);
    }
    String reason =
        e instanceof StreamCorruptedException || e instanceof EOFException
            ? "the bytes are corrupt"
            : "it failed with " + e.getClass().getName();
    return new CodecFailure(
        lastClass == null ? reason : reason + " near class " + CodecFailure.printable(lastClass),
        e);
  }

  private static boolean isFromJdk(Throwable e) {
    StackTraceElement[] trace = e.getStackTrace();
    return trace.length > 0 && trace[0].getClassName().startsWith("java.io.");
  }

  private static String oneLine(String text) {
    return text.substring(0, Math.min(text.length(), 400)).replaceAll("[\\p{C}\\p{Z}]", " ");
  }

  @Override
  protected Class<?> load(String name) throws ClassNotFoundException {
    Class<?> type;
    try {
      type = Class.forName(name, false, loader);
    } catch (ClassNotFoundException e) {
      missingClasses.add(name);
      throw new ClassNotFoundException(name, e);
    } catch (LinkageError e) {
      lastClass = name;
      throw e;
    }
    if (type != Enum.class) {
      lastClass = name;
    }
    // The stream filters too, but first initialises any superclass that the bytes do not name.
    guard.checkClass(type);
    return type;
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object object) {
    guard.countObject();
    return object == null || references.isEmpty() ? object : resolveReferences(object);
  }

  private Object resolveReferences(Object copy) {
    // The JDK's stream does not read ahead, so this is the end of the object.
    int bytesAfter = in.available();
    while (!references.isEmpty() && references.element().bytesAfter() > bytesAfter) {
      references.remove();
      endedThere.clear();
    }
    if (references.isEmpty() || references.element().bytesAfter() != bytesAfter) {
      return copy;
    }
    String className = ReferenceTable.className(copy);
    int nested = endedThere.merge(className, 1, Integer::sum) - 1;
    Object object = copy;
    for (ReferenceTable.Entry entry : references) {
      if (entry.bytesAfter() != bytesAfter) {
        break;
      }
      if (entry.nested() == nested && entry.className().equals(className)) {
        object = resolver.apply(entry.attribute(), object);
      }
    }
    return object;
  }
}
