package dev.baton.core.internal.codec;

import dev.baton.core.internal.codec.builtin.ArraySerializers;
import dev.baton.core.internal.codec.builtin.CollectionSerializers;
import dev.baton.core.internal.codec.builtin.ValueSerializers;
import dev.baton.core.internal.codec.graph.EncodingTrace;
import dev.baton.core.internal.codec.graph.GraphReader;
import dev.baton.core.internal.codec.graph.GraphWriter;
import dev.baton.core.internal.codec.graph.SerializerRegistry;
import dev.baton.core.internal.codec.graph.TypeSerializer;
import dev.baton.core.internal.codec.io.AttributeValues;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.DecodeGuard;
import dev.baton.core.internal.codec.io.ImmutableTypes;
import dev.baton.core.internal.codec.io.Limits;
import dev.baton.core.internal.codec.jdk.JavaReader;
import dev.baton.core.internal.codec.jdk.JavaWriter;
import dev.baton.core.internal.codec.jdk.MaskingWriter;
import dev.baton.core.internal.codec.jdk.ReferenceTable;
import dev.baton.core.internal.concurrent.ContextClassLoader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputFilter;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Encodes and decodes the attributes of one application so that they behave as under Java
 * serialization. Safe for use by many threads, and from within an attribute's own hooks.
 *
 * <p>A value that consists only of classes without serialization hooks and of the supported JDK
 * classes is written in the Kryo format. Any other object in it makes the whole value fall back to
 * Java serialization. {@code docs/serialization.md} has the rules and the format.
 *
 * <p>All caches and pools belong to the instance, so dropping it frees the application's classes.
 */
public final class AttributeCodec {
  /** The largest encoding of one attribute. */
  public static final int MAX_BYTES = Limits.MAX_BYTES;

  /** The first byte of an encoding. A change to either format needs a new tag. */
  static final byte JAVA_TAG = 1;

  static final byte KRYO_TAG = 2;

  static final List<TypeSerializer> BUILT_INS =
      Stream.of(ValueSerializers.all(), ArraySerializers.all(), CollectionSerializers.all())
          .flatMap(List::stream)
          .toList();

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
    SerializerRegistry registry = new SerializerRegistry(loader, BUILT_INS);
    this.writers = new Pool<>(() -> new GraphWriter(registry));
    this.readers = new Pool<>(() -> new GraphReader(registry));
  }

  /** Returns the same bytes each time, as long as this object does not change. */
  public byte[] encode(Object value) throws CodecException {
    return encode(value, AttributeValues.NONE);
  }

  /**
   * Also records where the value contains any of {@code others}. If none, the bytes are the same.
   */
  public byte[] encode(Object value, AttributeValues others) throws CodecException {
    return encode(value, others, null, false).bytes();
  }

  /**
   * Returns the same bytes as {@link #encode}, but faster for an object that is encoded repeatedly.
   *
   * @param last the previous call's trace. If the value no longer fits it, the result has no trace
   */
  public EncodedValue encodeAgain(Object value, @Nullable EncodingTrace last)
      throws CodecException {
    return encodeAgain(value, AttributeValues.NONE, last);
  }

  public EncodedValue encodeAgain(
      Object value, AttributeValues others, @Nullable EncodingTrace last) throws CodecException {
    return encode(value, others, last, last == null);
  }

  /**
   * Returns bytes that change with the value, except for what is inside the masked objects. They
   * cannot be decoded. The value must just have passed {@link #encode}, which checks the limits.
   */
  public byte[] encodeWithout(Object value, Map<String, Object> masked) throws CodecException {
    IdentityHashMap<Object, String> masks = new IdentityHashMap<>();
    masked.forEach((name, object) -> masks.put(object, name));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      return ContextClassLoader.call(
          loader,
          () -> {
            try (MaskingWriter writer = new MaskingWriter(value, masks, bytes)) {
              writer.writeObject(value);
            }
            return bytes.toByteArray();
          });
    } catch (Throwable e) {
      throw failure("Cannot encode a value of class " + value.getClass().getTypeName(), e);
    }
  }

  private EncodedValue encode(
      Object value, AttributeValues others, @Nullable EncodingTrace last, boolean traced)
      throws CodecException {
    try {
      return ContextClassLoader.call(loader, () -> write(value, others, last, traced));
    } catch (Throwable e) {
      throw failure("Cannot encode a value of class " + value.getClass().getTypeName(), e);
    }
  }

  /**
   * Decodes either format, whatever this codec's mode, and does not modify the array. Returns null
   * if the value's {@code readResolve} or {@code writeReplace} did.
   */
  public @Nullable Object decode(byte[] bytes) throws CodecException {
    return decode(bytes, (name, copy) -> copy);
  }

  /**
   * Decodes a value that may refer to other attributes.
   *
   * @param resolver is given such an attribute's name and the copy of its value that the bytes
   *     hold, and returns the object to use. In a cycle, the copy is not yet complete
   */
  @SuppressWarnings("NullAway") // It does not see that a Task may return null.
  public @Nullable Object decode(byte[] bytes, BiFunction<String, Object, Object> resolver)
      throws CodecException {
    try {
      return ContextClassLoader.call(loader, () -> read(bytes, resolver));
    } catch (Throwable e) {
      throw failure("Cannot decode a value", e);
    }
  }

  /**
   * Opens a Java object stream that another program wrote.
   *
   * @param bytes the stream's length
   * @param allowed tests the name of each class, in addition to the filters
   */
  public ObjectStreamReader readForeign(InputStream in, long bytes, Predicate<String> allowed)
      throws IOException {
    int budgeted = (int) Math.min(bytes, MAX_BYTES);
    return new ObjectStreamReader(in, loader, () -> new DecodeGuard(filter, budgeted), allowed);
  }

  /** Whether an encoding's classes may have hooks: only Java serialization runs them. */
  public static boolean mayRunHooks(byte[] encoding) {
    return encoding.length > 0 && encoding[0] == JAVA_TAG;
  }

  /** Returns the names of the attributes that an encoding refers to. It decodes nothing. */
  public static List<String> referencedAttributes(byte[] encoding) {
    return mayRunHooks(encoding) ? ReferenceTable.attributes(encoding) : List.of();
  }

  /** Whether it matters that other attributes share this very instance. */
  public static boolean canBeReferenced(Object value) {
    return !isImmutable(value) && !ImmutableTypes.isImmutableCollection(value);
  }

  /** Whether the value is of a type that is known not to change in place. */
  public static boolean isImmutable(Object value) {
    return ImmutableTypes.includes(value);
  }

  private EncodedValue write(
      Object value, AttributeValues others, @Nullable EncodingTrace last, boolean traced)
      throws IOException {
    GraphWriter writer = writers.take();
    BoundedOutput out = writer.output();
    try {
      EncodingTrace next = last == null ? null : writer.tryReplay(value, others, last);
      if (next != null) {
        return new EncodedValue(next.bytes, next);
      }
      out.clear();
      return writeInFull(value, others, writer, traced);
    } catch (VirtualMachineError e) {
      // Discard the writer: the error may have interrupted its reset.
      writer = null;
      throw e;
    } finally {
      if (writer != null) {
        out.clear();
        writers.release(writer);
      }
    }
  }

  private EncodedValue writeInFull(
      Object value, AttributeValues others, GraphWriter writer, boolean traced) throws IOException {
    BoundedOutput out = writer.output();
    if (mode != Serialization.JAVA && !writer.isKnownToNeedJava(value, others)) {
      EncodingTrace.Recorder recorder = traced ? new EncodingTrace.Recorder() : null;
      out.writeByte(KRYO_TAG);
      if (writer.tryEncode(value, others, recorder)) {
        byte[] bytes = out.toBytes();
        return new EncodedValue(bytes, recorder == null ? null : recorder.finish(bytes));
      }
      out.reset();
    }
    out.writeByte(JAVA_TAG);
    JavaWriter.encode(value, others, out);
    return new EncodedValue(out.toBytes(), null);
  }

  private @Nullable Object read(byte[] bytes, BiFunction<String, Object, Object> resolver)
      throws IOException {
    if (bytes.length > MAX_BYTES) {
      throw Limits.tooLarge();
    }
    if (bytes.length == 0) {
      throw CodecFailure.corrupt("the input is empty");
    }
    DecodeGuard guard = new DecodeGuard(filter, bytes.length);
    if (bytes[0] == JAVA_TAG) {
      return JavaReader.decode(bytes, loader, guard, resolver);
    }
    if (bytes[0] != KRYO_TAG) {
      throw new CodecFailure("format " + (bytes[0] & 0xFF) + " is unknown to this Baton release");
    }
    GraphReader reader = readers.take();
    Object value = reader.decode(bytes, guard);
    // Not in a finally block: Kryo cannot be reset completely after a failed read.
    readers.release(reader);
    return value;
  }

  private static CodecException failure(String action, Throwable e) {
    return e instanceof CodecFailure
        ? new CodecException(action + ": " + e.getMessage(), e.getCause())
        : new CodecException(action + ": it failed with " + e.getClass().getName(), e);
  }
}
