package dev.baton.replication.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class FrameRoundTripTest {
  private static Frame read(byte[] bytes) throws WireException {
    return new FrameReader().read(ByteBuffer.wrap(bytes), 0);
  }

  @Test
  void theSamplesCoverEveryKindOfFrameAndMessage() {
    Set<Class<?>> covered = new HashSet<>();
    for (Frame frame : new RandomFrames(0, 0).oneOfEach()) {
      covered.add(frame.getClass());
      if (frame instanceof Frame.Change change) {
        covered.add(change.message().getClass());
      }
    }

    assertThat(covered)
        .as("the types that RandomFrames generates; add a missing one there")
        .contains(Frame.class.getPermittedSubclasses())
        .contains(ClusterMessage.class.getPermittedSubclasses());
  }

  @Test
  void everyFrameComesBackAsItWasSent() throws Exception {
    FrameReader reader = new FrameReader();
    for (int seed = 0; seed < 500; seed++) {
      for (Frame frame : new RandomFrames(seed, seed).oneOfEach()) {
        Frame back = reader.read(ByteBuffer.wrap(FrameWriter.write(frame)), 0);
        assertThat(parts(back)).as("seed %d", seed).isEqualTo(parts(frame));
      }
    }
  }

  /** Takes a value apart, since the frames' own equality leaves out the contents of arrays. */
  private static @Nullable Object parts(@Nullable Object value) throws Exception {
    List<@Nullable Object> parts = new ArrayList<>();
    if (value instanceof byte[] || value instanceof long[]) {
      return Arrays.deepToString(new Object[] {value});
    } else if (value instanceof SessionState state) {
      return parts(List.of(state.generation(), state.registers()));
    } else if (value instanceof List<?> list) {
      for (Object item : list) {
        parts.add(parts(item));
      }
    } else if (value instanceof Record) {
      parts.add(value.getClass());
      for (var component : value.getClass().getRecordComponents()) {
        parts.add(parts(component.getAccessor().invoke(value)));
      }
    } else {
      return value;
    }
    return parts;
  }

  @Test
  void aTruncatedFrameIsRejected() {
    for (Frame frame : new RandomFrames(1, 1).oneOfEach()) {
      byte[] bytes = FrameWriter.write(frame);
      for (int length = 0; length < Math.min(bytes.length, 500); length++) {
        byte[] cut = Arrays.copyOf(bytes, length);
        assertThatThrownBy(() -> read(cut)).isInstanceOf(WireException.class);
      }
    }
  }

  @Test
  void onlyAHelloMayHaveTrailingBytes() throws Exception {
    for (Frame frame : new RandomFrames(1, 1).oneOfEach()) {
      byte[] bytes = FrameWriter.write(frame);
      byte[] longer = Arrays.copyOf(bytes, bytes.length + 1);
      if (frame instanceof Frame.Hello) {
        assertThat(read(longer)).isEqualTo(frame);
      } else {
        assertThatThrownBy(() -> read(longer)).hasMessageContaining("1 bytes too many");
      }
    }
  }

  @Test
  void anAccessTimeIsMovedToTheReadersClock() throws Exception {
    Frame sent =
        new Frame.FetchResponse(1, true, List.of(new Snapshot("s", SessionState.NONE, 1000)));

    Frame back = new FrameReader().read(ByteBuffer.wrap(FrameWriter.write(sent)), -300);

    assertThat(((Frame.FetchResponse) back).sessions().get(0).accessedMillis()).isEqualTo(700);
  }
}
