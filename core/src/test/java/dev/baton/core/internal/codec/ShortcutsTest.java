package dev.baton.core.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import com.esotericsoftware.kryo.io.Output;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The encoder's quick ways must give what Kryo's own would. */
class ShortcutsTest {
  @Test
  void aStringHasKryosBytesAtAnyLengthAndAcrossTheBuffersEnd() {
    for (String last : List.of("", "\0", "\u007f", "\u0080", "\u00e9", "\u0141", "\ud800")) {
      Sink ours = new Sink();
      Output theirs = new Output(16, -1);
      for (int length = 0; length < 300; length++) {
        String text = "x".repeat(length) + last;
        ours.writeText(text);
        theirs.writeString(text);
      }
      assertThat(ours.toBytes()).isEqualTo(theirs.toBytes());
    }
  }

  @Test
  void equalObjectsKeepTheirOwnNumbersWhileTheTableGrowsAndNoneOnceItIsCleared() {
    Numbering numbering = new Numbering();
    List<String> objects = Stream.generate(() -> new String("same")).limit(9000).toList();
    for (int count : new int[] {3, 1024, 1025, 0, 9000, 700, 9000}) {
      for (int i = 0; i < count; i++) {
        assertThat(numbering.findOrAdd(objects.get(i))).isEqualTo(-1);
      }
      for (int i = 0; i < count; i++) {
        assertThat(numbering.findOrAdd(objects.get(i))).isEqualTo(i);
      }
      numbering.clear();
    }
  }
}
