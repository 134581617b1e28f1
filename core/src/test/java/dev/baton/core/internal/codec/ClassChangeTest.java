package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

class ClassChangeTest {
  /** {@code namedClass} is the class that the error names, or null if the change is compatible. */
  private record Change(String name, String namedClass, String before, String after) {}

  private static final String X = "class A SER { UID int x = 2; }";
  private static final String HOLDS_B = "class A SER { UID int x = 2; Object b = new B(); }";
  private static final String HOLDS_E = "class A SER { UID Object e = E.TWO; } ";
  private static final String ON_B =
      "class B SER { UID int b = 3; } class A extends B { UID int x = 2; }";
  private static final String RECORD = "record A(int x, String s) SER { A() { this(2, \"s\"); } }";
  private static final String READ =
      "private void readObject(ObjectInputStream in) throws Exception ";

  private static final List<Change> CHANGES =
      List.of(
          reads("field added", X, "class A SER { UID int a = 300; int x; String s = \"new\"; }"),
          reads(
              "field removed",
              "class A SER { UID long a = 300; List<?> l = List.of(1); int x = 2; }",
              X),
          reads(
              "fields reordered",
              "class A SER { UID int a = 1; int x = 2; }",
              "class A SER { UID int x; int a; }"),
          reads("field made transient", X, "class A SER { UID transient int x; }"),
          reads("field made static", X, "class A SER { UID static int x; }"),
          reads(
              "field widened to Object",
              "class A SER { UID String s = \"s\"; }",
              "class A SER { UID Object s; }"),
          reads(
              "field and its class deleted",
              HOLDS_B + "class B SER { Object in = List.of(1); }",
              X),
          reads(
              "field deleted with the classes in it",
              "class A SER { UID Object b = Map.of(E.ONE, new B[] {new B()}); int x = 2; } class B SER {} enum E {ONE}",
              X),
          reads(
              "a value first seen in a deleted class is still shared",
              "class A SER { UID B b = new B(); Object z = b.in; } class B SER { Object in = new Date(5); }",
              "class A SER { UID Object z; }"),
          fails("class deleted", "B", HOLDS_B + "class B SER {}", "class A SER { UID Object b; }"),
          fails("int became long", "A", X, "class A SER { UID long x; }"),
          fails("int became Integer", "A", X, "class A SER { UID Integer x; }"),
          fails(
              "String became List",
              "A",
              "class A SER { UID String s = \"s\"; }",
              "class A SER { UID List<?> s; }"),
          fails("serialVersionUID changed", "A", X, "class A SER { UID2 int x; }"),
          fails(
              "computed UID changed",
              "A",
              "class A SER { int x; }",
              "class A SER { int x; void m() {} }"),
          fails("no longer Serializable", "A", X, "class A { int x; }"),
          fails("became abstract", "A", X, "abstract class A SER { UID int x; }"),
          fails("became an enum", "A", X, "enum A {}"),
          fails(
              "became Externalizable",
              "A",
              X,
              "class A implements Externalizable { UID public A() {} public void writeExternal(ObjectOutput o) {} public void readExternal(ObjectInput i) {} }"),
          reads(
              "constants added and reordered",
              HOLDS_E + "enum E {ONE, TWO}",
              HOLDS_E + "enum E {TWO {}, NEW, ONE}"),
          fails(
              "constant removed",
              "E",
              HOLDS_E + "enum E {ONE, TWO}",
              "class A SER { UID Object e; } enum E {ONE}"),
          fails(
              "enum became a class",
              "E",
              HOLDS_E + "enum E {TWO}",
              "class A SER { UID Object e; } class E SER {}"),
          reads("component added", RECORD, "record A(long n, String s, Object o, int x) SER {}"),
          reads("component removed", RECORD, "record A(String s) SER { UID2 }"),
          fails("component retyped", "A", RECORD, "record A(long x, String s) SER {}"),
          fails(
              "record's constructor objects",
              "A",
              RECORD,
              "record A(int x) SER { A { Objects.checkIndex(x, 1); } }"),
          reads("class became a record", ON_B, "record A(int x, int b) SER {}"),
          reads("record became a class", "record A(int x) SER { UID A() { this(2); } }", X),
          reads("superclass added", X, ON_B),
          reads("superclass deleted", ON_B, X),
          reads("field moved up", X, "class B SER { int x; } class A extends B { UID }"),
          reads(
              "superclass no longer Serializable",
              ON_B,
              "class B { int b = 9; } class A extends B SER { UID int x; }"),
          fails(
              "superclass's UID changed",
              "B",
              ON_B,
              "class B SER { UID2 int b; } class A extends B { UID int x; }"),
          fails(
              "no valid constructor",
              "A",
              X,
              "class B { B(int i) {} } class A extends B SER { UID A() { super(1); } }"),
          reads(
              "gained readObject",
              X,
              "class A SER { UID int x; int y; "
                  + READ
                  + "{ in.defaultReadObject(); y = x + 1; } }"),
          reads(
              "gained readObject that renames a field",
              X,
              "class A SER { UID long y; String s; boolean d; "
                  + READ
                  + "{ var f = in.readFields(); y = f.get(\"x\", 0) + f.get(\"y\", 10L); s = (String) f.get(\"s\", \"none\"); d = f.defaulted(\"s\"); } }"),
          reads(
              "gained readObject that looks for optional data",
              X,
              "class A SER { UID int x; boolean eof; "
                  + READ
                  + "{ in.defaultReadObject(); try { in.readObject(); } catch (OptionalDataException e) { eof = e.eof; } try { in.readInt(); } catch (EOFException e) { x += 10; } } }"),
          fails(
              "gained readObject that needs more data",
              "A",
              X,
              "class A SER { UID int x; " + READ + "{ in.defaultReadObject(); in.readInt(); } }"),
          reads(
              "gained validations",
              X,
              "class A SER { UID int x; "
                  + READ
                  + "{ in.registerValidation(() -> x += 1, 1); in.registerValidation(() -> x *= 7, 1); in.registerValidation(() -> x *= 10, 5); in.defaultReadObject(); } }"),
          reads(
              "gained readResolve",
              X,
              "class A SER { UID int x; Object readResolve() { return List.of(x); } }"),
          reads(
              "gained readResolve of a shared value to null",
              "class A SER { UID Object a = new B(), b = a, c = new Date(1), d = c; } class B SER { UID }",
              "class A SER { UID Object a, b, c, d; } class B SER { UID Object readResolve() { return null; } }"),
          reads(
              "gained readObjectNoData",
              X,
              "class B SER { int b; private void readObjectNoData() { b = 8; } } class A extends B { UID int x; }"),
          reads(
              "gained writeReplace",
              X,
              "class A SER { UID int x; Object writeReplace() { return 1; } }"),
          reads(
              "gained serialPersistentFields",
              "class A SER { UID int x = 2, y = 3; }",
              "class A SER { UID int x, y; private static final ObjectStreamField[] serialPersistentFields = { new ObjectStreamField(\"y\", int.class) }; }"));

  private static final List<Change> UNSUPPORTED_BY_KRYO =
      List.of(
          fails(
              "gained readObject that ignores the fields",
              "A",
              X,
              "class A SER { UID int x; " + READ + "{} }"),
          fails(
              "gained a JDK superclass with state", "A", X, "class A extends Date { UID int x; }"));

  private static ClassLoader before;
  private static ClassLoader after;

  private static Change reads(String name, String before, String after) {
    return new Change(name, null, before, after);
  }

  private static Change fails(String name, String namedClass, String before, String after) {
    return new Change(name, namedClass, before, after);
  }

  private static String packageOf(Change change) {
    return change.name().replaceAll("\\W", "_").toLowerCase(Locale.ROOT);
  }

  @BeforeAll
  static void compile(@TempDir Path directory) throws IOException {
    before = compile(directory.resolve("before"), Change::before);
    after = compile(directory.resolve("after"), Change::after);
  }

  private static ClassLoader compile(Path directory, Function<Change, String> source)
      throws IOException {
    return CompiledVersion.compile(
        directory,
        Stream.concat(CHANGES.stream(), UNSUPPORTED_BY_KRYO.stream())
            .collect(Collectors.toMap(ClassChangeTest::packageOf, source)));
  }

  @TestFactory
  Stream<DynamicTest> aChangedClassIsReadOrRejectedAsByJava() {
    return DynamicTest.stream(
        CHANGES.stream(),
        Change::name,
        change -> {
          Object value = CompiledVersion.make(before, packageOf(change));
          assertThat(codec(Serialization.AUTO).encode(value)[0]).isEqualTo(AttributeCodec.KRYO_TAG);
          Optional<CodecException> failure = CompiledVersion.assertDecodesLikeJava(value, after);
          if (change.namedClass() == null) {
            assertThat(failure).as(change.name()).isEmpty();
          } else {
            assertThat(failure).as(change.name()).isPresent();
            assertRejectedByName(change, Serialization.AUTO);
            assertRejectedByName(change, Serialization.JAVA);
          }
        });
  }

  @TestFactory
  Stream<DynamicTest> changesThatTheKryoFormatCannotReadAreRejectedByName() {
    return DynamicTest.stream(
        UNSUPPORTED_BY_KRYO.stream(),
        Change::name,
        change -> assertRejectedByName(change, Serialization.AUTO));
  }

  private static void assertRejectedByName(Change change, Serialization mode) throws Exception {
    byte[] bytes = codec(mode).encode(CompiledVersion.make(before, packageOf(change)));
    assertThatThrownBy(() -> new AttributeCodec(after, mode, null).decode(bytes))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining(packageOf(change) + "." + change.namedClass());
  }
}
