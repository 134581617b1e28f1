package dev.baton.core.internal.codec.io;

import static org.assertj.core.api.Assertions.assertThat;

import com.esotericsoftware.kryo.io.Output;
import java.util.List;
import org.junit.jupiter.api.Test;

class BoundedOutputTest {
  @Test
  void writeTextMatchesKryoAtAnyLengthAndWhileTheBufferGrows() {
    for (String last : List.of("", "\0", "\u007f", "\u0080", "\u00e9", "\u0141", "\ud800")) {
      BoundedOutput ours = new BoundedOutput();
      Output theirs = new Output(16, -1);
      for (int length = 0; length < 300; length++) {
        String text = "x".repeat(length) + last;
        ours.writeText(text);
        theirs.writeString(text);
      }
      assertThat(ours.toBytes()).isEqualTo(theirs.toBytes());
    }
  }
}
