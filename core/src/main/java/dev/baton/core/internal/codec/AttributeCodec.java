package dev.baton.core.internal.codec;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import org.jspecify.annotations.Nullable;

/** Encodes and decodes the attributes of one application. Safe for use by many threads. */
public final class AttributeCodec {
  /** The largest encoding of one attribute. */
  public static final int MAX_BYTES = 16 << 20;

  private static final byte JAVA = 1;

  private final ClassLoader loader;
  private final @Nullable ObjectInputFilter filter;

  public AttributeCodec(
      ClassLoader loader, Serialization mode, @Nullable ObjectInputFilter filter) {
    this.loader = loader;
    this.filter = filter;
  }

  public byte[] encode(Object value) throws CodecException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.write(JAVA);
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    } catch (IOException | RuntimeException | StackOverflowError | LinkageError e) {
      throw new CodecException("Cannot encode " + value.getClass().getName(), e);
    }
    if (bytes.size() > MAX_BYTES) {
      throw new CodecException("The encoding exceeds the limit of 16 MiB");
    }
    return bytes.toByteArray();
  }

  public @Nullable Object decode(byte[] bytes) throws CodecException {
    if (bytes.length == 0 || bytes[0] != JAVA) {
      throw new CodecException("Unknown format");
    }
    Thread thread = Thread.currentThread();
    ClassLoader previous = thread.getContextClassLoader();
    thread.setContextClassLoader(loader);
    try (ObjectInputStream in =
        new ObjectInputStream(new ByteArrayInputStream(bytes, 1, bytes.length - 1)) {
          @Override
          protected Class<?> resolveClass(ObjectStreamClass type) throws ClassNotFoundException {
            return Class.forName(type.getName(), false, loader);
          }
        }) {
      if (filter != null) {
        in.setObjectInputFilter(filter);
      }
      return in.readObject();
    } catch (IOException
        | ClassNotFoundException
        | RuntimeException
        | StackOverflowError
        | LinkageError e) {
      throw new CodecException("Cannot decode the value", e);
    } finally {
      thread.setContextClassLoader(previous);
    }
  }

  /** Whether the value is of a type that is known not to change in place. */
  public static boolean isImmutable(Object value) {
    return Immutables.includes(value);
  }
}
