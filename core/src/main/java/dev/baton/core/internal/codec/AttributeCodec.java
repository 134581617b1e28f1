package dev.baton.core.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputFilter;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Encodes and decodes the attributes of one application so that they behave as under Java
 * serialization. Safe for use by many threads, and from within an attribute's own hooks.
 *
 * <p>A value made only of plain classes and listed JDK classes is written with Kryo. Anything else
 * in it sends the whole value through Java serialization. {@code docs/serialization.md} has the
 * rules and the format.
 *
 * <p>Every cache and pool hangs off the instance, so dropping it frees the application's classes.
 */
public final class AttributeCodec {
  /** The largest encoding of one attribute. */
  public static final int MAX_BYTES = Limits.MAX_BYTES;

  /** The first byte. A change to either format takes a new tag. */
  static final byte JAVA_TAG = 1;

  static final byte KRYO_TAG = 2;

  private final ClassLoader loader;
  private final Serialization mode;
  private final @Nullable ObjectInputFilter filter;
  private final Pool<GraphWriter> writers;
  private final Pool<GraphReader> readers;

  /** The {@code filter} applies to decoding, together with the JVM-wide one. */
  public AttributeCodec(
      ClassLoader loader, Serialization mode, @Nullable ObjectInputFilter filter) {
    this.loader = loader;
    this.mode = mode;
    this.filter = filter;
    Forms forms = new Forms(loader);
    this.writers = new Pool<>(() -> new GraphWriter(forms));
    this.readers = new Pool<>(() -> new GraphReader(forms));
  }

  /** Gives the same bytes again as long as this very object does not change. */
  public byte[] encode(Object value) throws CodecException {
    return encode(value, null, false).bytes();
  }

  /**
   * Gives the bytes of {@link #encode}, for an object that is encoded again and again.
   *
   * @param last from the call before. If the value no longer fits it, the result has no trace
   */
  public Encoding encodeAgain(Object value, @Nullable Trace last) throws CodecException {
    return encode(value, last, last == null);
  }

  private Encoding encode(Object value, @Nullable Trace last, boolean trace) throws CodecException {
    Thread thread = Thread.currentThread();
    ClassLoader previous = thread.getContextClassLoader();
    thread.setContextClassLoader(loader);
    try {
      return write(value, last, trace);
    } catch (Throwable e) {
      throw failure("Cannot encode a value of class " + value.getClass().getTypeName(), e);
    } finally {
      thread.setContextClassLoader(previous);
    }
  }

  /**
   * Reads the bytes of a node in either mode, and leaves them as they are. Returns null if that is
   * what the value's {@code readResolve} or {@code writeReplace} made of it.
   */
  public @Nullable Object decode(byte[] bytes) throws CodecException {
    Thread thread = Thread.currentThread();
    ClassLoader previous = thread.getContextClassLoader();
    thread.setContextClassLoader(loader);
    try {
      return read(bytes);
    } catch (Throwable e) {
      throw failure("Cannot decode a value", e);
    } finally {
      thread.setContextClassLoader(previous);
    }
  }

  /**
   * Reads the values of a Java object stream that another program wrote.
   *
   * @param bytes the stream's length
   * @param admitted says by name which classes may be used, besides the filters
   */
  public ForeignValues readForeign(InputStream in, long bytes, Predicate<String> admitted)
      throws IOException {
    int budgeted = (int) Math.min(bytes, MAX_BYTES);
    return new ForeignValues(in, loader, () -> new Guard(filter, budgeted), admitted);
  }

  /** Whether the value is of a type that is known not to change in place. */
  public static boolean isImmutable(Object value) {
    return Immutables.includes(value);
  }

  private Encoding write(Object value, @Nullable Trace last, boolean trace) throws IOException {
    GraphWriter writer = writers.take();
    Sink out = writer.sink();
    try {
      if (last != null && writer.tryFollow(value, last)) {
        Trace next = out.holds(last.bytes) ? last : last.over(out.toBytes());
        return new Encoding(next.bytes, next);
      }
      out.clear();
      return writeAfresh(value, writer, trace);
    } catch (VirtualMachineError e) {
      // It may have struck while the writer was clearing itself.
      writer = null;
      throw e;
    } finally {
      if (writer != null) {
        out.clear();
        writers.release(writer);
      }
    }
  }

  private Encoding writeAfresh(Object value, GraphWriter writer, boolean trace) throws IOException {
    Sink out = writer.sink();
    if (mode != Serialization.JAVA) {
      Trace.Recorder recorder = trace ? new Trace.Recorder() : null;
      out.writeByte(KRYO_TAG);
      if (writer.tryEncode(value, recorder)) {
        byte[] bytes = out.toBytes();
        return new Encoding(bytes, recorder == null ? null : recorder.finish(bytes));
      }
      out.reset();
    }
    out.writeByte(JAVA_TAG);
    JavaWriter.encode(value, out);
    return new Encoding(out.toBytes(), null);
  }

  private @Nullable Object read(byte[] bytes) throws IOException {
    if (bytes.length > MAX_BYTES) {
      throw Limits.tooLarge();
    }
    if (bytes.length == 0) {
      throw Refusal.corrupt("there are none");
    }
    Guard guard = new Guard(filter, bytes.length);
    if (bytes[0] == JAVA_TAG) {
      return JavaReader.decode(bytes, loader, guard);
    }
    if (bytes[0] != KRYO_TAG) {
      throw new Refusal("format " + (bytes[0] & 0xFF) + " is unknown to this release of Baton");
    }
    GraphReader reader = readers.take();
    Object value = reader.decode(bytes, guard);
    // Not in a finally block: Kryo cannot be reset completely after a failed read.
    readers.release(reader);
    return value;
  }

  private static CodecException failure(String action, Throwable e) {
    return e instanceof Refusal
        ? new CodecException(action + ": " + e.getMessage(), e.getCause())
        : new CodecException(action + ": it failed with " + e.getClass().getName(), e);
  }
}
