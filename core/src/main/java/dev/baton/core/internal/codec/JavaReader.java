package dev.baton.core.internal.codec;

import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InvalidClassException;
import java.io.StreamCorruptedException;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Java deserialization with the application's class loader, under the filters and the limits. */
final class JavaReader extends ApplicationStream {
  private final Guard guard;
  private final Set<String> missingClasses = new HashSet<>();
  private @Nullable String lastClass;
  private int objects;

  private JavaReader(InputStream in, ClassLoader loader, Guard guard) throws IOException {
    super(in, loader);
    this.guard = guard;
    setObjectInputFilter(guard);
    enableResolveObject(true);
  }

  static @Nullable Object decode(byte[] bytes, ClassLoader loader, Guard guard) throws IOException {
    InputStream in = new ByteArrayInputStream(bytes, 1, bytes.length - 1);
    JavaReader reader = new JavaReader(in, loader, guard);
    Object value;
    try {
      value = reader.readObject();
    } catch (Throwable e) {
      throw reader.explain(e);
    }
    Refusal swallowed = guard.refusal();
    if (swallowed != null) {
      throw swallowed;
    }
    if (in.available() > 0) {
      throw Refusal.corrupt("they go on after the value");
    }
    return value;
  }

  private Refusal explain(Throwable e) {
    Refusal refusal = guard.refusal();
    if (refusal != null) {
      return refusal;
    }
    if (e instanceof ClassNotFoundException) {
      String message = String.valueOf(e.getMessage());
      if (missingClasses.contains(message)) {
        return Refusal.classNotFound(message, e);
      }
    }
    if (e instanceof InvalidClassException invalid && invalid.classname != null && fromJdk(e)) {
      // The JDK words these from class names, field names and UIDs alone.
      return new Refusal("class " + oneLine(String.valueOf(e.getMessage())), e);
    }
    String culprit = Hooks.culprit(e);
    if (culprit != null) {
      return Refusal.failed(culprit, e);
    }
    String what =
        e instanceof StreamCorruptedException || e instanceof EOFException
            ? "the bytes are corrupt"
            : "it failed with " + e.getClass().getName();
    return new Refusal(
        lastClass == null ? what : what + " near class " + Refusal.printable(lastClass), e);
  }

  private static boolean fromJdk(Throwable e) {
    StackTraceElement[] trace = e.getStackTrace();
    return trace.length > 0 && trace[0].getClassName().startsWith("java.io.");
  }

  private static String oneLine(String text) {
    return text.substring(0, Math.min(text.length(), 400)).replaceAll("[\\p{C}\\p{Z}]", " ");
  }

  @Override
  Class<?> load(String name) throws ClassNotFoundException {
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
    // The stream asks too, but only after initialising a superclass that the bytes do not name.
    guard.checkClass(type);
    return type;
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object object) {
    if (++objects > Limits.MAX_OBJECTS) {
      throw guard.refuse(Limits.tooManyObjects());
    }
    return object;
  }
}
