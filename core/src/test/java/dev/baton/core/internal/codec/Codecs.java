package dev.baton.core.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.util.function.Function;

/** Helpers for the codec's tests. */
final class Codecs {
  static final ClassLoader LOADER = Codecs.class.getClassLoader();

  private Codecs() {}

  static AttributeCodec codec(Serialization mode) {
    return new AttributeCodec(LOADER, mode, null);
  }

  /** A round trip through the JDK alone. */
  static Object viaJava(Object value, ClassLoader reader) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    }
    return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())) {
      @Override
      protected Class<?> resolveClass(ObjectStreamClass type)
          throws IOException, ClassNotFoundException {
        return reader == LOADER
            ? super.resolveClass(type)
            : Class.forName(type.getName(), false, reader);
      }
    }.readObject();
  }

  /** Asserts that the encoding is repeatable and decodes as Java would, and returns it. */
  static byte[] assertLikeJava(AttributeCodec codec, Object value) throws Exception {
    byte[] bytes = codec.encode(value);
    assertThat(GraphDump.of(codec.decode(bytes))).isEqualTo(GraphDump.of(viaJava(value, LOADER)));
    assertThat(codec.encode(value)).as("a second encoding").isEqualTo(bytes);
    return bytes;
  }

  /** Wraps null {@code depth} times. */
  static Object chain(int depth, Function<Object, Object> wrap) {
    Object value = null;
    for (int i = 0; i < depth; i++) {
      value = wrap.apply(value);
    }
    return value;
  }
}
