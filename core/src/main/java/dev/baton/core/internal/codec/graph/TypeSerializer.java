package dev.baton.core.internal.codec.graph;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;

/**
 * Writes and reads the instances of one class in the Kryo format. Stateless, and shared by threads.
 *
 * <p>In the bytes, a class code selects the serializer. A built-in one has a fixed code from 2 to
 * 63. Any other class is introduced by a descriptor, which holds its name and its fields.
 */
public final class TypeSerializer extends Serializer<Object> {
  /** The class code of null. */
  static final int NULL = 0;

  /** The class code that is followed by a descriptor. */
  static final int DESCRIBED = 1;

  /** The class code of {@code String}, for which the writer has a fast path. */
  public static final int STRING = 2;

  /** The built-in classes from this code on are collections and maps. */
  static final int FIRST_COLLECTION = 40;

  /** This plus n is the class code that refers to the value's n-th descriptor. */
  static final int REPEATED = 64;

  /** Writes what follows the class code. */
  public interface Writer<T> {
    void write(GraphWriter graph, BoundedOutput out, T value);
  }

  /** Reads what follows the class code. */
  public interface Reader {
    Object read(GraphReader graph, BoundedInput in);
  }

  public final Class<?> type;
  public final int code;
  final byte[] descriptor;
  final Registration registration;
  final Writer<Object> writer;
  private final Reader reader;

  TypeSerializer(Class<?> type, int code, byte[] descriptor, Writer<Object> writer, Reader reader) {
    this.type = type;
    this.code = code;
    this.descriptor = descriptor;
    this.writer = writer;
    this.reader = reader;
    this.registration = new Registration(type, this, code);
  }

  public static <T> TypeSerializer builtIn(
      int code, Class<T> type, Writer<T> writer, Reader reader) {
    Writer<Object> casting = (graph, out, value) -> writer.write(graph, out, type.cast(value));
    return new TypeSerializer(type, code, new byte[0], casting, reader);
  }

  /** For bytes that another version of the class wrote, or a class that no longer exists. */
  static TypeSerializer readOnly(Class<?> type, Reader reader) {
    Writer<Object> never =
        (graph, out, value) -> {
          throw FallbackException.INSTANCE;
        };
    return new TypeSerializer(type, DESCRIBED, new byte[0], never, reader);
  }

  @Override
  public void write(Kryo kryo, Output out, Object value) {
    GraphWriter graph = (GraphWriter) kryo;
    graph.beginBody(value);
    writer.write(graph, (BoundedOutput) out, value);
  }

  @Override
  public Object read(Kryo kryo, Input in, Class<?> ignored) {
    try {
      return reader.read((GraphReader) kryo, (BoundedInput) in);
    } catch (CodecFailure e) {
      throw e;
    } catch (RuntimeException | LinkageError e) {
      throw CodecFailure.failed(type.getName(), e);
    }
  }
}
