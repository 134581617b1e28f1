package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.chain;
import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Item;
import dev.baton.testing.ChildProcess;
import java.io.ObjectInputFilter;
import java.lang.reflect.Field;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FilterTest {
  /** Initialising {@code Marker} or {@code Face} leaves a mark in the version's own {@code Log}. */
  private static final String CLASSES =
      """
      class Log { static boolean marked; static boolean mark() { return marked = true; } }
      class Marker SER { UID static { Log.mark(); } }
      class Sub extends Marker { UID }
      enum Choice { ONE; static { Log.mark(); } }
      interface Face { boolean MARK = Log.mark(); default void m() {} }
      class Handler implements java.lang.reflect.InvocationHandler, Serializable {
        public Object invoke(Object p, java.lang.reflect.Method m, Object[] a) { return null; } }
      class A extends HashMap<String, Object> { A() {
        put("direct", new Marker());
        put("nested", List.of(Map.of(1, new Marker())));
        put("element", new Object[] {new Marker()});
        put("array", new Marker[0][]);
        put("superclass", new Sub());
        put("constant", Choice.ONE);
        put("proxy", java.lang.reflect.Proxy.newProxyInstance(
            A.class.getClassLoader(), new Class<?>[] {Face.class}, new Handler())); } }
      """;

  private static final ObjectInputFilter DENY = filter("!app.Marker;!app.Face;!app.Choice");

  @TempDir static Path directory;
  private static URLClassLoader writer;
  private static Map<?, ?> values;

  @BeforeAll
  static void compile() throws Exception {
    writer = CompiledVersion.compile(directory, Map.of("app", CLASSES));
    values = (Map<?, ?>) CompiledVersion.make(writer, "app");
  }

  private static ObjectInputFilter filter(String pattern) {
    return ObjectInputFilter.Config.createFilter(pattern);
  }

  private static boolean marked(ClassLoader version) throws ReflectiveOperationException {
    Field marked = version.loadClass("app.Log").getDeclaredField("marked");
    marked.setAccessible(true);
    return marked.getBoolean(null);
  }

  @ParameterizedTest
  @EnumSource
  void aRejectedClassIsNamedAndNeverInitialised(Serialization mode) throws Exception {
    for (Map.Entry<?, ?> value : values.entrySet()) {
      byte[] bytes = codec(mode).encode(value.getValue());
      try (URLClassLoader reader = new URLClassLoader(writer.getURLs(), Codecs.LOADER)) {
        assertThatThrownBy(
                () -> new AttributeCodec(reader, mode, DENY).decode(bytes), "%s", value.getKey())
            .isInstanceOf(CodecException.class)
            .hasMessageFindingMatch("serialFilter rejects class app\\.(Marker|Face|Choice)");
        assertThat(marked(reader)).as("%s", value.getKey()).isFalse();

        Object allowed = new AttributeCodec(reader, mode, null).decode(bytes);
        assertThat(allowed).isNotNull();
        assertThat(marked(reader)).isEqualTo(!value.getKey().equals("array"));
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aRejectedNewSuperclassIsNeverInitialised(Serialization mode, @TempDir Path older)
      throws Exception {
    ClassLoader before =
        CompiledVersion.compile(
            older,
            Map.of("app", "class Sub SER { UID } class A SER { UID Object sub = new Sub(); }"));
    Field sub = before.loadClass("app.A").getDeclaredField("sub");
    sub.setAccessible(true);
    byte[] bytes = codec(mode).encode(sub.get(CompiledVersion.make(before, "app")));
    try (URLClassLoader reader = new URLClassLoader(writer.getURLs(), Codecs.LOADER)) {
      assertThatThrownBy(() -> new AttributeCodec(reader, mode, DENY).decode(bytes))
          .hasMessageContaining("rejects class app.Marker");
      assertThat(marked(reader)).isFalse();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aProxyIsDefinedInTheApplicationsLoader(Serialization mode) throws Exception {
    try (URLClassLoader reader = new URLClassLoader(writer.getURLs(), Codecs.LOADER)) {
      Object proxy =
          new AttributeCodec(reader, mode, null).decode(codec(mode).encode(values.get("proxy")));
      assertThat(proxy.getClass().getInterfaces()).containsExactly(reader.loadClass("app.Face"));
    }
  }

  @ParameterizedTest
  @EnumSource
  void jdkClassesAndLimitsInAPatternApply(Serialization mode) {
    Map<String, Object> rejected =
        Map.of(
            "!java.util.HashMap", new Box(new HashMap<>()),
            "!java.lang.Number", 1,
            "maxarray=3", new int[4],
            "maxarray=2", new ArrayList<>(List.of(1, 2, 3)),
            "maxdepth=5", chain(8, Box::new),
            "maxrefs=20", new Cart(30),
            "maxbytes=300", new Cart(30));
    rejected.forEach(
        (pattern, value) -> {
          AttributeCodec codec = new AttributeCodec(Codecs.LOADER, mode, filter(pattern));
          assertThatThrownBy(() -> codec.decode(codec.encode(value)), pattern)
              .hasMessageContaining("serialFilter rejects");
        });
  }

  @Test
  void anAllowListForTheJavaFormatAlsoCoversTheKryoFormat() throws Exception {
    for (Object value : Samples.kryo()) {
      Set<Class<?>> asked = new HashSet<>();
      ObjectInputFilter recorder =
          info -> {
            asked.add(info.serialClass());
            return ObjectInputFilter.Status.UNDECIDED;
          };
      AttributeCodec reader = new AttributeCodec(Codecs.LOADER, Serialization.AUTO, recorder);
      reader.decode(codec(Serialization.JAVA).encode(value));
      Set<Class<?>> askedByJava = new HashSet<>(asked);
      askedByJava.add(null);
      reader.decode(codec(Serialization.AUTO).encode(value));
      assertThat(asked).as("%s", value.getClass()).isSubsetOf(askedByJava);
    }
  }

  @Test
  void theJvmWideFilterAppliesEvenIfSerialFilterAllows() throws Exception {
    String jvmFilter = "-Djdk.serialFilter=!" + Item.class.getName();
    String output = ChildProcess.java(List.of(jvmFilter, DecodeACart.class.getName())).run();
    String rejection =
        ": Cannot decode a value: the JVM-wide filter (jdk.serialFilter) rejects class "
            + Item.class.getName();
    assertThat(output).contains("AUTO" + rejection, "JAVA" + rejection).doesNotContain("WARNING");
  }

  static final class DecodeACart {
    public static void main(String[] arguments) {
      for (Serialization mode : Serialization.values()) {
        AttributeCodec codec =
            new AttributeCodec(Codecs.LOADER, mode, info -> ObjectInputFilter.Status.ALLOWED);
        try {
          codec.decode(codec.encode(new Cart(1)));
        } catch (CodecException e) {
          System.out.println(mode + ": " + e.getMessage());
        }
      }
    }
  }
}
