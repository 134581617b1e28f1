package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.codec;
import static dev.baton.core.internal.codec.Codecs.viaJava;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.tools.ToolProvider;

/** One version of an application, compiled at test time into a class loader of its own. */
final class CompiledVersion {
  private CompiledVersion() {}

  /**
   * Each source holds the classes of one package. {@code SER} stands for {@code implements
   * Serializable} and {@code UID} for a serialVersionUID of 1.
   */
  static URLClassLoader compile(Path directory, Map<String, String> sources) throws IOException {
    Files.createDirectories(directory);
    List<String> arguments =
        new ArrayList<>(
            List.of("-proc:none", "-cp", directory.toString(), "-d", directory.toString()));
    for (Map.Entry<String, String> source : sources.entrySet()) {
      String code =
          source
              .getValue()
              .replace("SER", "implements Serializable")
              .replace("UID ", "private static final long serialVersionUID = 1; ")
              .replace("UID2 ", "private static final long serialVersionUID = 2; ");
      Path file = directory.resolve(source.getKey() + ".java");
      Files.writeString(
          file, "package " + source.getKey() + "; import java.io.*; import java.util.*; " + code);
      arguments.add(file.toString());
    }
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler().run(null, log, log, arguments.toArray(new String[0]));
    assertThat(status).as("%s", log).isZero();
    return new URLClassLoader(new URL[] {directory.toUri().toURL()}, Codecs.LOADER);
  }

  /** Makes an instance of the package's class {@code A} with its constructor of no arguments. */
  static Object make(ClassLoader version, String packageName) throws ReflectiveOperationException {
    var constructor = version.loadClass(packageName + ".A").getDeclaredConstructor();
    constructor.setAccessible(true);
    return constructor.newInstance();
  }

  /**
   * Encodes the value, decodes it with another version's classes, and asserts that the outcome is
   * the same as with Java serialization. Returns the failure, if there is one.
   */
  static Optional<CodecException> assertDecodesLikeJava(Object value, ClassLoader to)
      throws Exception {
    byte[] bytes = codec(Serialization.AUTO).encode(value);
    AttributeCodec reader = new AttributeCodec(to, Serialization.AUTO, null);
    Object expected;
    try {
      expected = viaJava(value, to);
    } catch (IOException | ClassNotFoundException | RuntimeException e) {
      Throwable failure = catchThrowable(() -> reader.decode(bytes));
      assertThat(failure).as("Java failed with %s", e).isInstanceOf(CodecException.class);
      return Optional.of((CodecException) failure);
    }
    assertThat(GraphDump.of(reader.decode(bytes))).isEqualTo(GraphDump.of(expected));
    return Optional.empty();
  }
}
