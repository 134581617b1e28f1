package dev.baton.core.internal.codec;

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
 * Many values in one Java object stream, each read under the filters and the limits of one
 * attribute.
 *
 * <p>A stream can step over a value only if one of its classes is missing. So a class that is
 * refused or has changed is treated as missing, and none of its code runs.
 */
public final class ForeignValues {
  /** Numbers and flags between the values, which no filter need list. */
  private static final Set<String> FRAMING =
      Set.of("java.lang.Long", "java.lang.Integer", "java.lang.Number", "java.lang.Boolean");

  /** The stream has lost its place, and nothing more can be read from it. */
  public static final class Derailed extends IOException {
    private static final long serialVersionUID = 1;

    /** A class without which another reading may get further. */
    public final @Nullable String culprit;

    Derailed(String reason, @Nullable String culprit) {
      super(reason);
      this.culprit = culprit;
    }
  }

  private final Supplier<Guard> guards;
  private final Predicate<String> admitted;
  private final PushbackInputStream bytes;
  private final Stream stream;

  // Of the value that is being read.
  private Guard guard;
  private @Nullable String lastClass;
  private long firstReference;
  private long firstByte;
  private int objects;

  ForeignValues(
      InputStream in, ClassLoader loader, Supplier<Guard> guards, Predicate<String> admitted)
      throws IOException {
    this.guards = guards;
    this.admitted = admitted;
    this.guard = guards.get();
    this.bytes = new PushbackInputStream(in);
    try {
      this.stream = new Stream(bytes, loader);
    } catch (StreamCorruptedException | EOFException e) {
      throw new Derailed("it is no Java object stream", null);
    }
  }

  /**
   * Reads the next value.
   *
   * @throws CodecException if the value was stepped over
   * @throws Derailed if it could not be
   */
  public @Nullable Object next() throws CodecException, IOException {
    guard = guards.get();
    lastClass = null;
    firstReference = -1;
    objects = 0;
    Thread thread = Thread.currentThread();
    ClassLoader previous = thread.getContextClassLoader();
    thread.setContextClassLoader(stream.loader);
    Object value;
    try {
      value = stream.readObject();
    } catch (Unusable e) {
      throw new CodecException(String.valueOf(e.getMessage()));
    } catch (WriteAbortedException e) {
      // The JDK's writer forgets its objects here, and its reader does not. Without a reset, each
      // later reference would lead to the wrong object.
      bytes.unread(ObjectStreamConstants.TC_RESET);
      throw new CodecException("it could not be serialized when it was saved");
    } catch (Throwable e) {
      throw derailed(e);
    } finally {
      thread.setContextClassLoader(previous);
    }
    Refusal swallowed = guard.refusal();
    if (swallowed != null) {
      throw new CodecException(String.valueOf(swallowed.getMessage()));
    }
    return value;
  }

  private Derailed derailed(Throwable e) {
    Refusal refusal = guard.refusal();
    String hook = Hooks.culprit(e);
    if (refusal != null) {
      return new Derailed(
          String.valueOf(refusal.getMessage()), lastClass != null ? lastClass : hook);
    }
    if (e instanceof EOFException || e instanceof StreamCorruptedException) {
      return new Derailed("the bytes are corrupt or cut short", hook);
    }
    String culprit = hook != null ? hook : lastClass;
    return new Derailed(
        culprit == null
            ? "it failed with " + e.getClass().getName()
            : String.valueOf(Refusal.failed(culprit, e).getMessage()),
        culprit);
  }

  private static final class Unusable extends ClassNotFoundException {
    private static final long serialVersionUID = 1;

    Unusable(String name, String reason) {
      super("class " + Refusal.printable(name) + " " + reason);
    }
  }

  private final class Stream extends ApplicationStream {
    Stream(InputStream in, ClassLoader loader) throws IOException {
      super(in, loader);
      setObjectInputFilter(this::check);
      enableResolveObject(true);
    }

    /** The stream counts from its start, and the limits are for one value. */
    private ObjectInputFilter.Status check(ObjectInputFilter.FilterInfo info) {
      if (firstReference < 0) {
        firstReference = info.references() - 1;
        firstByte = info.streamBytes();
      }
      Class<?> type = info.serialClass();
      return guard.checkInput(
          new Guard.Question(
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
          throw new Unusable(saved.getName(), "has another serialVersionUID now");
        }
      } catch (LinkageError e) {
        throw new Unusable(saved.getName(), "cannot be loaded");
      }
      return type;
    }

    @Override
    Class<?> load(String name) throws ClassNotFoundException {
      if (FRAMING.contains(name)) {
        return Class.forName(name);
      }
      if (!admitted.test(name)) {
        throw new Unusable(name, "is filtered out, or has failed before");
      }
      try {
        Class<?> type = Class.forName(name, false, loader);
        guards.get().checkClass(type);
        lastClass = type == Enum.class ? lastClass : name;
        return type;
      } catch (ClassNotFoundException | LinkageError e) {
        throw new Unusable(name, "is not found in the application");
      } catch (Refusal e) {
        throw new Unusable(name, "is refused by serialFilter or jdk.serialFilter");
      }
    }

    @Override
    protected @Nullable Object resolveObject(@Nullable Object object) {
      if (++objects > Limits.MAX_OBJECTS) {
        throw guard.refuse(Limits.tooManyObjects());
      }
      return object;
    }
  }
}
