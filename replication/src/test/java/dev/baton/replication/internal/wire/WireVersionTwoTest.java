package dev.baton.replication.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Pins what wire version 2 adds, and that none of it reaches a version 1 peer. */
class WireVersionTwoTest {
  private static final long APP = 0x0102030405060708L;

  private static final String DELTA =
      "08010102030405060708000000000000000b0469640001d00f0201610a0000000000000007012a";

  private static final Map<String, Frame> FRAMES =
      Map.of(
          "199003" + DELTA,
          delta(1200),
          "1a0102030405060708046964d60f0000000000000008d804",
          new Frame.OwnershipWanted(APP, new OwnershipRequest("id", 1003, 8, 300)),
          "1bac02",
          new Frame.Fenced(300),
          "1cd804",
          new Frame.ClusterTime(300));

  private static Frame delta(long term) {
    Register register = new Register(Field.attribute("a"), new Stamp(1005, 7), 0, new byte[] {42});
    Snapshot change = new Snapshot("id", SessionState.of(1000, List.of(register)), 0);
    return new Frame.Change(1, APP, new ClusterMessage.Delta(change, 11, List.of(), term));
  }

  @Test
  void framesHaveTheirPinnedBytes() throws Exception {
    for (Map.Entry<String, Frame> pinned : FRAMES.entrySet()) {
      byte[] bytes = HexFormat.of().parseHex(pinned.getKey());

      assertThat(FrameWriter.write(pinned.getValue())).isEqualTo(bytes);
      assertThat(new FrameReader().read(ByteBuffer.wrap(bytes), 0)).isEqualTo(pinned.getValue());
    }
  }

  @Test
  void aVersionOnePeerGetsADeltaWithoutItsTermAndNoneOfTheNewFrames() {
    Stream<String> sent =
        FRAMES.values().stream()
            .map(frame -> WireFormat.forVersion(FrameWriter.write(frame), 1))
            .filter(Objects::nonNull)
            .map(HexFormat.of()::formatHex);

    assertThat(sent).containsExactly(DELTA);
  }

  @Test
  void theOwnerRegisterKeepsItsName() {
    assertThat(Field.OWNER).isEqualTo(new Field(Field.Kind.META, "o"));
  }
}
