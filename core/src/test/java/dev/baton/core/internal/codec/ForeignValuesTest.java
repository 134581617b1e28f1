package dev.baton.core.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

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

class ForeignValuesTest {
  /** Fails the reading if it is ever let in. */
  static final class Touchy implements Serializable {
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
          // Tomcat goes on too.
          continue;
        }
      }
    }
    return bytes.toByteArray();
  }

  private static ForeignValues read(byte[] bytes, String filter) throws IOException {
    return new AttributeCodec(
            Touchy.class.getClassLoader(),
            Serialization.AUTO,
            ObjectInputFilter.Config.createFilter(filter))
        .readForeign(new ByteArrayInputStream(bytes), bytes.length, name -> true);
  }

  private static void stepsOver(ForeignValues values, String reason) {
    assertThatExceptionOfType(CodecException.class)
        .isThrownBy(values::next)
        .withMessageContaining(reason);
  }

  @Test
  void aRefusedClassCostsOnlyTheValuesThatHoldIt() throws Exception {
    byte[] bytes = stream(new Touchy(), 1L, new ArrayList<>(List.of(new Touchy())), "last");
    ForeignValues values = read(bytes, "java.util.*;java.lang.Object;!*");

    stepsOver(values, "Touchy is refused");
    assertThat(values.next()).isEqualTo(1L);
    stepsOver(values, "Touchy is refused");
    assertThat(values.next()).isEqualTo("last");
  }

  @Test
  void aClassThatIsGoneOrHasChangedIsSteppedOver() throws Exception {
    String text = new String(stream(new Touchy(), "last"), ISO_8859_1);
    ForeignValues gone = read(text.replace("Touchy", "Absent").getBytes(ISO_8859_1), "");
    ForeignValues changed = read(text.replace("AAAAAAAA", "BBBBBBBB").getBytes(ISO_8859_1), "");

    stepsOver(gone, "Absent is not found");
    stepsOver(changed, "serialVersionUID");
    assertThat(List.of(gone.next(), changed.next())).containsOnly("last");
  }

  @Test
  void aValueThatFailedWhenItWasWrittenIsSteppedOverUnderAStrictFilterToo() throws Exception {
    byte[] bytes = stream(new ArrayList<>(List.of("a", new Object())), "last", "last");
    for (String filter : List.of("", "java.util.*;java.lang.Object;!*")) {
      ForeignValues values = read(bytes, filter);
      stepsOver(values, "when it was saved");
      assertThat(values.next()).isEqualTo("last");
      assertThat(values.next()).as("a reference to it").isEqualTo("last");
    }
  }

  @Test
  void aClassThatFailsIsNamedWithoutItsMessage() throws Exception {
    assertThatExceptionOfType(ForeignValues.Derailed.class)
        .isThrownBy(read(stream(new Touchy()), "")::next)
        .withMessageNotContaining("secret")
        .matches(e -> Touchy.class.getName().equals(e.culprit));
  }

  @Test
  void theFiltersFiguresCountForEachValueAlone() throws Exception {
    Object[] lists = new Object[50];
    Arrays.setAll(lists, i -> new ArrayList<>(List.of("item " + i)));
    ForeignValues values = read(stream(lists), "maxrefs=10;maxbytes=200");
    for (Object list : lists) {
      assertThat(values.next()).isEqualTo(list);
    }
  }

  @Test
  void theLimitsOfAnAttributeHold() throws Exception {
    Object deep = "end";
    for (int i = 0; i < Limits.MAX_DECODE_DEPTH + 1; i++) {
      deep = new Object[] {deep};
    }
    byte[] huge = stream(new long[0]);
    huge[huge.length - 4] = 0x70;

    assertThatExceptionOfType(ForeignValues.Derailed.class)
        .isThrownBy(read(stream(deep), "")::next)
        .withMessageContaining("depth limit");
    assertThatExceptionOfType(ForeignValues.Derailed.class)
        .isThrownBy(read(huge, "")::next)
        .withMessageContaining("allocation budget");
  }
}
