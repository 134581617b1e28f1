package dev.baton.replication.internal.wire;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.OwnershipRequest;
import dev.baton.core.internal.state.Patch;
import dev.baton.core.internal.state.PatchedDelta;
import dev.baton.core.internal.state.Register;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.state.Stamp;
import dev.baton.membership.internal.Member;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Makes frames of every kind, with numbers and names from the edges of their ranges. */
public final class RandomFrames {
  private static final long MAX_TIME = 1L << 56;
  private static final List<String> NAMES = List.of("", "cart", "\u00e9\u4e16", "\ud800", "a\0b");

  private final SplittableRandom random;
  private final long applicationId;

  public RandomFrames(long seed, long applicationId) {
    this.random = new SplittableRandom(seed);
    this.applicationId = applicationId;
  }

  /** One of each type, with Hello first and Goodbye last. */
  public List<Frame> oneOfEach() {
    List<String> ids = list(this::id);
    SessionState whole = state().merge(SessionState.of(MAX_TIME, List.of(register(Field.CREATED))));
    Snapshot tombstone = new Snapshot(id(), state().tombstone(stamp(), number()), number());
    return List.of(
        new Frame.Hello(
            2, member(), clocks(), number(), List.of(applicationId), list(this::member)),
        new Frame.Ping(clocks(), number()),
        new Frame.Pong(number(), number(), random.nextInt(60_001)),
        new Frame.Applications(List.of(applicationId, number())),
        new Frame.Neighbors(list(this::member)),
        new Frame.LostPeerList(list(this::lostPeer)),
        change(new ClusterMessage.Delta(snapshot(), number())),
        change(new ClusterMessage.Renamed(tombstone, new Snapshot(id(), whole, number()))),
        change(new ClusterMessage.Accessed(list(this::snapshot))),
        change(new ClusterMessage.Expired(ids)),
        new Frame.PatchedChange(number(), applicationId, patchedDelta()),
        new Frame.PatchRejected(),
        new Frame.Resending(),
        new Frame.Ack(number()),
        new Frame.FetchRequest(number(), applicationId, ids, numbers(ids.size())),
        new Frame.FetchResponse(number(), random.nextBoolean(), list(this::snapshot)),
        new Frame.DigestRequest(number(), applicationId),
        new Frame.DigestResponse(
            number(), numbers(random.nextInt(4) == 0 ? DigestIndex.BUCKETS : 0)),
        new Frame.RepairRequest(number(), applicationId, number(), list(this::bucket)),
        new Frame.Chunk(number(), random.nextBoolean(), random.nextBoolean(), list(this::snapshot)),
        new Frame.NextChunk(number()),
        new Frame.Handover(applicationId, number()),
        new Frame.RepairFinished(applicationId, number()),
        change(
            new ClusterMessage.Delta(
                new Snapshot(id(), whole, number()), number(), List.of(), time())),
        new Frame.Fenced(number()),
        new Frame.OwnershipWanted(
            applicationId, new OwnershipRequest(id(), time(), number(), time())),
        new Frame.ClusterTime(time()),
        new Frame.Goodbye());
  }

  private Frame change(ClusterMessage message) {
    return new Frame.Change(number(), applicationId, message);
  }

  private PatchedDelta patchedDelta() {
    List<Register> registers = new ArrayList<>(List.of(register(Field.TIMEOUT)));
    List<Patch> patches = new ArrayList<>();
    for (Field field : List.of(Field.attribute(name()), Field.note(name()))) {
      registers.add(new Register(field, stamp(), 0, bytes(3)));
      patches.add(new Patch(field, stamp(), bytes(random.nextInt(30))));
    }
    Snapshot change = new Snapshot(id(), SessionState.of(time(), registers), number());
    return PatchedDelta.of(
        new ClusterMessage.Delta(change, number(), patches, random.nextBoolean() ? 0 : time()));
  }

  private Frame.LostPeer lostPeer() {
    return new Frame.LostPeer(member(), number(), time(), random.nextInt(Integer.MAX_VALUE));
  }

  private Frame.Bucket bucket() {
    return new Frame.Bucket(
        random.nextInt(DigestIndex.BUCKETS),
        random.nextBoolean() ? null : numbers(random.nextInt(3)));
  }

  private Frame.Clocks clocks() {
    return new Frame.Clocks(number(), number(), time());
  }

  private Member member() {
    try {
      InetAddress address = InetAddress.getByAddress(bytes(random.nextBoolean() ? 4 : 16));
      return new Member(number(), new InetSocketAddress(address, random.nextInt(1 << 16)));
    } catch (UnknownHostException e) {
      throw new AssertionError(e);
    }
  }

  private Snapshot snapshot() {
    return new Snapshot(id(), state(), number());
  }

  private SessionState state() {
    List<Register> registers =
        Stream.of(Field.CREATED, Field.TIMEOUT, Field.note(name()), Field.attribute(name()))
            .filter(field -> random.nextBoolean())
            .map(this::register)
            .toList();
    return registers.isEmpty() ? SessionState.NONE : SessionState.of(time(), registers);
  }

  private Register register(Field field) {
    byte[] value = random.nextInt(4) == 0 ? null : bytes(random.nextInt(200));
    return new Register(
        field,
        stamp(),
        random.nextBoolean() ? 0 : time(),
        field.kind() == Field.Kind.META ? Register.bytesOf(number()) : value,
        Register.Cause.values()[random.nextInt(Register.Cause.values().length)],
        random.nextBoolean());
  }

  /** Often the same, since a run of one stamp is written only once. */
  private Stamp stamp() {
    return random.nextBoolean() ? new Stamp(5, 5) : new Stamp(time(), number());
  }

  private String name() {
    return NAMES.get(random.nextInt(NAMES.size()));
  }

  private String id() {
    return switch (random.nextInt(20)) {
      case 0 -> "x".repeat(SessionIds.MAX_LENGTH);
      case 1 -> "F".repeat(SessionIds.MAX_LENGTH - random.nextInt(2));
      case 2 -> SessionIds.random(random);
      case 3 -> "0a";
      default -> "s" + random.nextInt(4);
    };
  }

  private long time() {
    return random.nextLong(MAX_TIME) >> random.nextInt(57);
  }

  private long number() {
    return switch (random.nextInt(10)) {
      case 0 -> Long.MIN_VALUE;
      case 1 -> Long.MAX_VALUE;
      default -> random.nextLong() >> random.nextInt(64);
    };
  }

  private long[] numbers(int count) {
    return LongStream.generate(this::number).limit(count).toArray();
  }

  private byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }

  private <T> List<T> list(Supplier<T> item) {
    return Stream.generate(item).limit(random.nextInt(4)).toList();
  }
}
