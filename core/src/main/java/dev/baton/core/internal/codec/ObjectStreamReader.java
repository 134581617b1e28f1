package dev.baton.core.internal.codec;

import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.DecodeGuard;
import dev.baton.core.internal.codec.jdk.ApplicationObjectInputStream;
import dev.baton.core.internal.codec.jdk.HookFailures;
import dev.baton.core.internal.concurrent.ContextClassLoader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputFilter;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamConstants;
import java.io.PushbackInputStream;
import java.io.StreamCorruptedException;
import java.io.WriteAbortedException;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads values from a Java object stream that another program wrote, such as Tomcat's saved
 * sessions. The filters and the limits for an attribute apply to each value separately.
 *
 * <p>The JDK's stream can skip a value only if one of its classes is missing. A class that is
 * rejected or has changed is therefore reported to it as missing, and none of its code runs.
 */
public final class ObjectStreamReader {
  /** The numbers and flags between the values. A filter does not have to allow these classes. */
  private static final Set<String> FRAMING =
      Set.of("java.lang.Long", "java.lang.Integer", "java.lang.Number", "java.lang.Boolean");

  /** The stream failed in the middle of a value, so nothing more can be read from it. */
  public static final class UnreadableStreamException extends IOException {
    private static final long serialVersionUID = 1;

    /** The class that probably caused it. A second attempt that excludes it may get further. */
    public final @Nullable String failedClass;

    UnreadableStreamException(String reason, @Nullable String failedClass) {
      super(reason);
      this.failedClass = failedClass;
    }
  }

  private final ClassLoader loader;
  private final Supplier<DecodeGuard> guards;
  private final Predicate<String> allowed;
  private final PushbackInputStream bytes;
  private final Stream stream;

  // The state of the value that is being read.
  private DecodeGuard guard;
  private @Nullable String lastClass;
  private long firstReference;
  private long firstByte;

  ObjectStreamReader(
      InputStream in, ClassLoader loader, Supplier<DecodeGuard> guards, Predicate<String> allowed)
      throws IOException {
    this.loader = loader;
    this.guards = guards;
    this.allowed = allowed;
    this.guard = guards.get();
    this.bytes = new PushbackInputStream(in);
    try {
      this.stream = new Stream(bytes, loader);
    } catch (StreamCorruptedException | EOFException e) {
      throw new UnreadableStreamException("it is not a Java object stream", null);
    }
  }

  /**
   * Reads the next value.
   *
   * @throws CodecException if the value was skipped
   * @throws UnreadableStreamException if it could be neither read nor skipped
   */
  public @Nullable Object next() throws CodecException, IOException {
    guard = guards.get();
    lastClass = null;
    firstReference = -1;
    Object value;
    try {
      value = ContextClassLoader.call(loader, stream::readObject);
    } catch (SkippedClass e) {
      throw new CodecException(String.valueOf(e.getMessage()));
    } catch (WriteAbortedException e) {
      // The JDK's writer resets its object table here, but its reader does not. Without a reset,
      // every later reference would resolve to the wrong object.
      bytes.unread(ObjectStreamConstants.TC_RESET);
      throw new CodecException("it could not be serialized when it was saved");
    } catch (Throwable e) {
      throw unreadable(e);
    }
    CodecFailure swallowed = guard.firstFailure();
    if (swallowed != null) {
      throw new CodecException(String.valueOf(swallowed.getMessage()));
    }
    return value;
  }

  private UnreadableStreamException unreadable(Throwable e) {
    CodecFailure rejection = guard.firstFailure();
    String hook = HookFailures.failedClass(e, ObjectStreamReader.class, "next");
    if (rejection != null) {
      return new UnreadableStreamException(
          String.valueOf(rejection.getMessage()), lastClass != null ? lastClass : hook);
    }
    if (e instanceof EOFException || e instanceof StreamCorruptedException) {
      return new UnreadableStreamException("the bytes are corrupt or truncated", hook);
    }
    String failedClass = hook != null ? hook : lastClass;
    return new UnreadableStreamException(
        failedClass == null
            ? "it failed with " + e.getClass().getName()
            : String.valueOf(CodecFailure.failed(failedClass, e).getMessage()),
        failedClass);
  }

  private static final class SkippedClass extends ClassNotFoundException {
    private static final long serialVersionUID = 1;

    SkippedClass(String name, String reason) {
      super("class " + CodecFailure.printable(name) + " " + reason);
    }
  }

  private final class Stream extends ApplicationObjectInputStream {
    Stream(InputStream in, ClassLoader loader) throws IOException {
      super(in, loader);
      setObjectInputFilter(this::check);
      enableResolveObject(true);
    }

    /** The stream counts from its own start, but the limits apply to one value. */
    private ObjectInputFilter.Status check(ObjectInputFilter.FilterInfo info) {
      if (firstReference < 0) {
        firstReference = info.references() - 1;
        firstByte = info.streamBytes();
      }
      Class<?> type = info.serialClass();
      return guard.checkInput(
          new DecodeGuard.Query(
              type != null && FRAMING.contains(type.getName()) ? null : type,
              info.arrayLength(),
              info.depth(),
              info.references() - firstReference,
              info.streamBytes() - firstByte));
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass saved) throws ClassNotFoundException {
      Class<?> type = super.resolveClass(saved);
      ObjectStreamClass present;
      try {
        present = type.isArray() || type.isRecord() ? null : ObjectStreamClass.lookup(type);
        if (present != null && present.getSerialVersionUID() != saved.getSerialVersionUID()) {
          throw new SkippedClass(saved.getName(), "has a different serialVersionUID now");
        }
      } catch (LinkageError e) {
        throw new SkippedClass(saved.getName(), "cannot be loaded");
      }
      return type;
    }

    @Override
    protected Class<?> load(String name) throws ClassNotFoundException {
      if (FRAMING.contains(name)) {
        return Class.forName(name);
      }
      if (!allowed.test(name)) {
        throw new SkippedClass(name, "is filtered out, or failed in an earlier attempt");
      }
      try {
        Class<?> type = Class.forName(name, false, loader);
        guards.get().checkClass(type);
        lastClass = type == Enum.class ? lastClass : name;
        return type;
      } catch (ClassNotFoundException | LinkageError e) {
        throw new SkippedClass(name, "is not found in the application");
      } catch (CodecFailure e) {
        throw new SkippedClass(name, "is rejected by serialFilter or jdk.serialFilter");
      }
    }

    @Override
    protected @Nullable Object resolveObject(@Nullable Object object) {
      guard.countObject();
      return object;
    }
  }
}
