package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;

/** How instances of one class are written and read on the Kryo path. Holds no state of a graph. */
final class Form extends Serializer<Object> {
  /** The class code of null. */
  static final int NULL = 0;

  /** The class code that a descriptor follows. Codes from 2 on are those of built-in forms. */
  static final int DESCRIBED = 1;

  /** This plus n is the class code that repeats the n-th descriptor of the attribute. */
  static final int REPEATED = 64;

  /** Writes what follows the class code. */
  interface Writer<T> {
    void write(GraphWriter graph, Sink out, T value);
  }

  /** Reads what follows the class code. */
  interface Reader {
    Object read(GraphReader graph, Source in);
  }

  final Class<?> type;
  final int code;
  final byte[] descriptor;
  final Registration registration;
  private final Writer<Object> writer;
  private final Reader reader;

  private Form(Class<?> type, int code, byte[] descriptor, Writer<Object> writer, Reader reader) {
    this.type = type;
    this.code = code;
    this.descriptor = descriptor;
    this.writer = writer;
    this.reader = reader;
    this.registration = new Registration(type, this, code);
  }

  static <T> Form builtIn(int code, Class<T> type, Writer<T> writer, Reader reader) {
    Writer<Object> casting = (graph, out, value) -> writer.write(graph, out, type.cast(value));
    return new Form(type, code, new byte[0], casting, reader);
  }

  static Form described(Class<?> type, byte[] descriptor, Writer<Object> writer, Reader reader) {
    return new Form(type, DESCRIBED, descriptor, writer, reader);
  }

  /** For bytes from another release of the class, or of a class that is gone. */
  static Form readOnly(Class<?> type, Reader reader) {
    Writer<Object> never =
        (graph, out, value) -> {
          throw NeedsJava.INSTANCE;
        };
    return new Form(type, DESCRIBED, new byte[0], never, reader);
  }

  @Override
  public void write(Kryo kryo, Output out, Object value) {
    GraphWriter graph = (GraphWriter) kryo;
    graph.bodyBegins();
    writeBody(graph, (Sink) out, value);
  }

  void writeBody(GraphWriter graph, Sink out, Object value) {
    writer.write(graph, out, value);
  }

  @Override
  public Object read(Kryo kryo, Input in, Class<?> ignored) {
    try {
      return reader.read((GraphReader) kryo, (Source) in);
    } catch (Refusal e) {
      throw e;
    } catch (RuntimeException | LinkageError e) {
      throw Refusal.failed(type.getName(), e);
    }
  }
}
