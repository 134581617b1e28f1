package dev.baton.replication.internal.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.internal.patch.Edits;
import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import dev.baton.membership.internal.Member;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Pins what nodes of wire version 1 send to each other. If this fails, a rolling upgrade would too:
 * keep the old form, and give the new one a new version.
 */
class WireVersionOneTest {
  private static final long APP = 0x0102030405060708L;
  private static final Stamp STAMP = new Stamp(1005, 7);
  private static final Frame.Clocks CLOCKS = new Frame.Clocks(-1, 2, 300);
  private static final SessionState STATE =
      SessionState.of(
          1000,
          List.of(
              new Register(Field.CREATED, STAMP, 0, Register.bytesOf(9)),
              new Register(Field.note("n"), STAMP, 0, null),
              new Register(Field.attribute("\u00e9"), new Stamp(1009, 8), 1005, new byte[] {42})
                  .withCause(Register.Cause.CHANGED_IN_PLACE, true)));
  private static final Snapshot WHOLE = new Snapshot("id", STATE, 64);
  private static final Snapshot BARE = new Snapshot("id", SessionState.NONE, -2);

  private static final String BYTES =
      """
      014241544f4e0d0a1a01010000000000000007047f000001dc3d0104d8040501010203040506070800
      02080104d804
      030108d804
      04010102030405060708
      05010000000000000007047f000001dc3d
      06
      07ac02
      08010102030405060708000000000000000b046964800103d00f0001630a0000000000000007080000000000\
      0000090d016eb201e90112000000000000000808012a
      09020102030405060708066f6c640201d00f0001650a000000000000000708000000000000ea600469648001\
      03d00f0001630a00000000000000070800000000000000090d016eb201e90112000000000000000808012a
      0a030102030405060708010469640300
      0b04010203040506070801046964
      0c0501020304050607080104696401000000000000000c
      0d0501010469640300
      0e060102030405060708
      0f0600
      10060102030405060708d00f02ff0700000101000000000000000c
      11060101010469640300
      1206
      13010203040506070808
      14010203040506070808
      15010000000000000007047f000001dc3d020403
      16070102030405060708000000000000000b050a1f0001d00f0201610a0000000000000007000101020000000\
      000000008012a
      17
      18
      """;

  private static List<Frame> frames() throws UnknownHostException {
    InetAddress address = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    Member member = new Member(7, new InetSocketAddress(address, 7900));
    Snapshot tombstone = new Snapshot("old", STATE.tombstone(STAMP, 60_000), 1);
    return List.of(
        new Frame.Hello(1, member, CLOCKS, 5, List.of(APP), List.of()),
        new Frame.Ping(CLOCKS, 4),
        new Frame.Pong(-1, 4, 600),
        new Frame.Applications(List.of(APP)),
        new Frame.Neighbors(List.of(member)),
        new Frame.Goodbye(),
        new Frame.Ack(300),
        new Frame.Change(1, APP, new ClusterMessage.Delta(WHOLE, 11)),
        new Frame.Change(2, APP, new ClusterMessage.Renamed(tombstone, WHOLE)),
        new Frame.Change(3, APP, new ClusterMessage.Accessed(List.of(BARE))),
        new Frame.Change(4, APP, new ClusterMessage.Expired(List.of("id"))),
        new Frame.FetchRequest(5, APP, List.of("id"), new long[] {12}),
        new Frame.FetchResponse(5, true, List.of(BARE)),
        new Frame.DigestRequest(6, APP),
        new Frame.DigestResponse(6, new long[0]),
        new Frame.RepairRequest(
            6,
            APP,
            2000,
            List.of(new Frame.Bucket(1023, null), new Frame.Bucket(0, new long[] {12}))),
        new Frame.Chunk(6, true, true, List.of(BARE)),
        new Frame.NextChunk(6),
        new Frame.Handover(APP, 8),
        new Frame.RepairFinished(APP, 8),
        new Frame.LostPeerList(List.of(new Frame.LostPeer(member, 1, 2, 3))),
        new Frame.PatchedChange(7, APP, patchedDelta()),
        new Frame.PatchRejected(),
        new Frame.Resending());
  }

  private static PatchedDelta patchedDelta() {
    Field field = Field.attribute("a");
    SessionState state = SessionState.of(1000, List.of(new Register(field, STAMP, 0, new byte[9])));
    Patch patch = new Patch(field, new Stamp(1004, 8), new byte[] {42});
    return PatchedDelta.of(
        new ClusterMessage.Delta(new Snapshot("0A1F", state, 0), 11, List.of(patch)));
  }

  @Test
  void pinnedEditsStillApply() {
    byte[] edits = HexFormat.of().parseHex("e3069283" + "09" + "0231320401" + "033738390000");

    assertThat(Edits.apply("-3456-".getBytes(US_ASCII), edits)).asString().isEqualTo("123456789");
  }

  @Test
  void framesHaveTheirPinnedBytes() throws Exception {
    assertThat(frames().stream().map(WireVersionOneTest::hex))
        .containsExactlyElementsOf(BYTES.lines().toList());
  }

  @Test
  void thePinnedBytesAreStillUnderstood() throws Exception {
    for (String line : BYTES.lines().toList()) {
      Frame frame = new FrameReader().read(ByteBuffer.wrap(HexFormat.of().parseHex(line)), 0);
      assertThat(hex(frame)).isEqualTo(line);
    }
  }

  @Test
  void hashesAndDigestsHaveTheirPinnedValues() {
    assertThat(Hashes.of("localhost/shop")).isEqualTo(-1727682478274535672L);
    assertThat(STATE.digest()).isEqualTo(3803066910013454052L);
    assertThat(DigestIndex.BUCKETS).isEqualTo(1024);
  }

  private static String hex(Frame frame) {
    return HexFormat.of().formatHex(FrameWriter.write(frame));
  }
}
