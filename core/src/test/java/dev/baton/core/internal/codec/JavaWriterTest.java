package dev.baton.core.internal.codec;

import static dev.baton.core.internal.codec.Codecs.chain;
import static dev.baton.core.internal.codec.Codecs.codec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.codec.Beans.Box;
import dev.baton.core.internal.codec.Beans.Cart;
import dev.baton.core.internal.codec.Beans.Hooked;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.Limits;
import dev.baton.core.internal.codec.jdk.StreamScanner;
import java.io.ByteArrayOutputStream;
import java.io.Externalizable;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The shortcuts on the way to Java serialization change neither the bytes nor the limits. */
@SuppressWarnings("serial")
class JavaWriterTest {
  /** Its primitive field looks like the start of objects, and is written in the middle or never. */
  private static final class FreeForm implements Serializable {
    final long misleading = 0x7373_7373_7878_7878L;
    final transient Object next;
    final transient int style;

    FreeForm(Object next, int style) {
      this.next = next;
      this.style = style;
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.write(new byte[style * 700]);
      if (style == 1) {
        out.defaultWriteObject();
      } else if (style == 2) {
        out.putFields().put("misleading", misleading);
        out.writeFields();
      }
      out.writeUnshared(next);
      out.writeUTF("end");
    }
  }

  private static final class Wrapper extends Box implements Externalizable {
    Wrapper(Object content) {
      super(content);
    }

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeInt(1);
      out.writeObject(content);
    }

    @Override
    public void readExternal(ObjectInput in) {
      throw new UnsupportedOperationException();
    }
  }

  /** Leaves half an object in the stream. */
  private static final class Forgiving implements Serializable {
    private void writeObject(ObjectOutputStream out) throws IOException {
      try {
        out.writeObject(new Object[] {new Object(), "never written"});
      } catch (NotSerializableException e) {
        out.writeBoolean(false);
      }
    }
  }

  /** Compares the scanner's depth with the call stack's at every object. */
  private static final class Comparing extends ObjectOutputStream {
    final BoundedOutput out;
    final StreamScanner scanner = new StreamScanner();

    Comparing(BoundedOutput out) throws IOException {
      super(out);
      this.out = out;
      enableReplaceObject(true);
    }

    @Override
    public void defaultWriteObject() throws IOException {
      drain();
      scanner.expectFieldsAt(out.position());
      super.defaultWriteObject();
    }

    @Override
    public void writeFields() throws IOException {
      drain();
      scanner.expectFieldsAt(out.position());
      super.writeFields();
    }

    @Override
    protected Object replaceObject(Object object) throws IOException {
      long frames =
          StackWalker.getInstance()
              .walk(all -> all.filter(f -> f.getMethodName().equals("writeObject0")).count());
      assertThat(openObjects()).isEqualTo(frames - 1);
      return object;
    }

    int openObjects() throws IOException {
      drain();
      return scanner.scanTo(out.getBuffer(), out.position());
    }
  }

  private static List<Object> everyKindOfValue() {
    List<Object> values = new ArrayList<>(Samples.java());
    values.addAll(Samples.kryo());
    LongStream.range(0, 30).forEach(seed -> values.add(RandomGraph.of(seed)));
    values.add(new FreeForm(new FreeForm(new FreeForm(new Wrapper(new Cart(1)), 0), 1), 2));
    values.addAll(
        List.of(int.class, ObjectStreamClass.lookup(Forgiving.class), "x".repeat(70_000)));
    values.add(new Box("last"));
    return values;
  }

  @Test
  void theScannerKnowsTheDepthOfEveryObject() throws Exception {
    BoundedOutput out = new BoundedOutput();
    out.writeByte(AttributeCodec.JAVA_TAG);
    Comparing stream = new Comparing(out);
    stream.writeObject(everyKindOfValue());
    assertThat(stream.openObjects()).isZero();
  }

  @Test
  void theBytesAreThoseOfAPlainStream() throws Exception {
    Object value = everyKindOfValue();
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    plain.write(AttributeCodec.JAVA_TAG);
    try (ObjectOutputStream out = new ObjectOutputStream(plain)) {
      out.writeObject(value);
    }
    assertThat(codec(Serialization.AUTO).encode(value)).isEqualTo(plain.toByteArray());
  }

  @Test
  void theDepthLimitHoldsWhateverHooksWrite() throws Exception {
    AttributeCodec codec = codec(Serialization.AUTO);
    List<Function<Object, Object>> links =
        List.of(
            next -> new FreeForm(next, 0),
            next -> new FreeForm(next, 1),
            next -> new FreeForm(next, 2),
            Wrapper::new);
    for (Function<Object, Object> link : links) {
      for (Object before : List.of(new Cart(200), new Forgiving())) {
        Object[] allowed = {before, chain(Limits.MAX_DEPTH - 1, link)};
        Object[] tooDeep = {before, chain(Limits.MAX_DEPTH + Limits.DEPTH_SAMPLING, link)};
        assertThat(codec.encode(allowed)).isNotEmpty();
        assertThatThrownBy(() -> codec.encode(tooDeep)).hasMessageContaining("depth limit");
      }
    }
  }

  @Test
  void theFormatDoesNotDependOnEarlierValuesOfTheSameClass() throws Exception {
    Box cycle = new Box(null);
    cycle.content = new Box(cycle);
    Box shared = new Box("shared");
    List<Object> values =
        List.of(
            new Box(new Box(new Hooked(1))),
            new Box(new Box(new Box(1))),
            cycle,
            new Box(new Object[] {shared, new Hooked(1)}),
            new Box(new Object[] {shared, shared}),
            new Box(new int[] {1, 2}),
            new Box(null));
    AttributeCodec used = codec(Serialization.AUTO);
    for (Object earlier : values) {
      for (Object value : values) {
        used.encode(earlier);
        assertThat(used.encode(value)).isEqualTo(codec(Serialization.AUTO).encode(value));
      }
    }
  }
}
