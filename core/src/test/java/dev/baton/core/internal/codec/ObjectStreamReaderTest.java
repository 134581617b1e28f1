package dev.baton.core.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.baton.core.internal.codec.io.Limits;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ObjectStreamReaderTest {
  /** Throws if it is ever deserialized. */
  static final class Faulty implements Serializable {
    private static final long serialVersionUID = 0x4141414141414141L;

    private void readObject(ObjectInputStream in) {
      throw new IllegalStateException("a secret");
    }
  }

  private static byte[] stream(Object... values) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      for (Object value : values) {
        try {
          out.writeObject(value);
        } catch (NotSerializableException e) {
          // Tomcat also continues with the next value.
          continue;
        }
      }
    }
    return bytes.toByteArray();
  }

  private static ObjectStreamReader read(byte[] bytes, String filter) throws IOException {
    return new AttributeCodec(
            Faulty.class.getClassLoader(),
            Serialization.AUTO,
            ObjectInputFilter.Config.createFilter(filter))
        .readForeign(new ByteArrayInputStream(bytes), bytes.length, name -> true);
  }

  private static void assertSkipped(ObjectStreamReader values, String reason) {
    assertThatExceptionOfType(CodecException.class)
        .isThrownBy(values::next)
        .withMessageContaining(reason);
  }

  @Test
  void aRejectedClassSkipsOnlyTheValuesThatContainIt() throws Exception {
    byte[] bytes = stream(new Faulty(), 1L, new ArrayList<>(List.of(new Faulty())), "last");
    ObjectStreamReader values = read(bytes, "java.util.*;java.lang.Object;!*");

    assertSkipped(values, "Faulty is rejected");
    assertThat(values.next()).isEqualTo(1L);
    assertSkipped(values, "Faulty is rejected");
    assertThat(values.next()).isEqualTo("last");
  }

  @Test
  void aValueWithAMissingOrChangedClassIsSkipped() throws Exception {
    String text = new String(stream(new Faulty(), "last"), ISO_8859_1);
    ObjectStreamReader gone = read(text.replace("Faulty", "Absent").getBytes(ISO_8859_1), "");
    ObjectStreamReader changed =
        read(text.replace("AAAAAAAA", "BBBBBBBB").getBytes(ISO_8859_1), "");

    assertSkipped(gone, "Absent is not found");
    assertSkipped(changed, "serialVersionUID");
    assertThat(List.of(gone.next(), changed.next())).containsOnly("last");
  }

  @Test
  void aValueThatFailedToSerializeIsSkippedEvenUnderAStrictFilter() throws Exception {
    byte[] bytes = stream(new ArrayList<>(List.of("a", new Object())), "last", "last");
    for (String filter : List.of("", "java.util.*;java.lang.Object;!*")) {
      ObjectStreamReader values = read(bytes, filter);
      assertSkipped(values, "when it was saved");
      assertThat(values.next()).isEqualTo("last");
      assertThat(values.next()).as("a reference to it").isEqualTo("last");
    }
  }

  @Test
  void aClassThatFailsIsNamedWithoutItsMessage() throws Exception {
    assertThatExceptionOfType(ObjectStreamReader.UnreadableStreamException.class)
        .isThrownBy(read(stream(new Faulty()), "")::next)
        .withMessageNotContaining("secret")
        .matches(e -> Faulty.class.getName().equals(e.failedClass));
  }

  @Test
  void filterLimitsApplyToEachValueSeparately() throws Exception {
    Object[] lists = new Object[50];
    Arrays.setAll(lists, i -> new ArrayList<>(List.of("item " + i)));
    ObjectStreamReader values = read(stream(lists), "maxrefs=10;maxbytes=200");
    for (Object list : lists) {
      assertThat(values.next()).isEqualTo(list);
    }
  }

  @Test
  void theAttributeLimitsApply() throws Exception {
    Object deep = "end";
    for (int i = 0; i < Limits.MAX_DECODE_DEPTH + 1; i++) {
      deep = new Object[] {deep};
    }
    byte[] huge = stream(new long[0]);
    huge[huge.length - 4] = 0x70;

    assertThatExceptionOfType(ObjectStreamReader.UnreadableStreamException.class)
        .isThrownBy(read(stream(deep), "")::next)
        .withMessageContaining("depth limit");
    assertThatExceptionOfType(ObjectStreamReader.UnreadableStreamException.class)
        .isThrownBy(read(huge, "")::next)
        .withMessageContaining("allocation budget");
  }
}
