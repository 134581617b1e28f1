package dev.baton.replication.internal.protocol;

import dev.baton.membership.internal.Member;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.replication.internal.wire.Frame;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What this node knows of one other node. It outlives connections, but not the other's process. */
final class Peer {
  /** How far this node has caught up with the peer in one application. */
  static final class Progress {
    /** Raised by whatever may have left a gap; in step once a round that began later has ended. */
    long needed = 1;

    long done;
    long lastRoundMillis;
    long handoverToken;

    /** Accesses from then on may have been missed; {@link Long#MAX_VALUE} if none were. */
    long accessesMissedSinceMillis = Long.MAX_VALUE;

    /** Whether a round has brought the accesses that this node's store had missed. */
    boolean coversStore;

    /** No round starts before then, because the peer's store has failed in the last. */
    long retryMillis = Long.MIN_VALUE;

    boolean isRepaired() {
      return done == needed;
    }
  }

  final Member member;
  final Outbox outbox = new Outbox();

  /** The applications of which the peer has pulled all that this node held. */
  final Set<Long> holds = new HashSet<>();

  @Nullable Connection connection;

  /** The applications that it serves; null until it has said. */
  @Nullable Set<Long> apps;

  /** The nodes that it has a connection to. */
  List<Member> linked = List.of();

  /** Until then, on this node's clock, the peer confirms no write that this node lacks. */
  long leaseEndMillis = Long.MIN_VALUE;

  /** When it was last certain that its stream arrived; null before the first connection. */
  @Nullable Long lastLeaseMillis;

  /** Whether it has ever answered a ping, and so knows of this node. */
  boolean hasAnswered;

  boolean reportedUnreachable;
  long skewMillis;

  private final Map<Long, Progress> progress = new HashMap<>();
  private final AwakeClock awake;

  /**
   * Whether the peer may hold sessions. One that is merely joining does not count until it has
   * connected, so that nobody waits for its start.
   */
  private boolean counts;

  /** When the latest ping that it has answered was sent. */
  private long answeredAwakeMillis;

  /** Latched, so that a pause of this node does not earn a silent peer new patience. */
  private boolean silent;

  Peer(Member member, AwakeClock awake) {
    this.member = member;
    this.awake = awake;
    this.answeredAwakeMillis = awake.millis();
  }

  void count() {
    if (!counts) {
      counts = true;
      answered(awake.millis());
    }
  }

  boolean counts() {
    return counts;
  }

  void answered(long pingAwakeMillis) {
    answeredAwakeMillis = Math.max(answeredAwakeMillis, pingAwakeMillis);
    silent &= silenceMillis() >= Timing.PATIENCE;
  }

  long silenceMillis() {
    return awake.millis() - answeredAwakeMillis;
  }

  boolean isSilent() {
    silent |= silenceMillis() >= Timing.PATIENCE && !awake.isSettling();
    return silent;
  }

  /** Whether a request should wait for the peer's answer. */
  boolean isResponsive() {
    return counts && !isSilent();
  }

  /** Whether it is responsive and acknowledges changes in time. */
  boolean keepsUp() {
    return isResponsive()
        && (outbox.lagMillis(awake.millis()) < Timing.PATIENCE || isReconnecting());
  }

  private boolean isReconnecting() {
    return awake.isSettling() && outbox.lagMillis(awake.millis()) < Timing.SETTLING;
  }

  boolean serves(long app) {
    return apps == null || apps.contains(app);
  }

  boolean holdsAll(List<Long> ourApps) {
    return ourApps.stream().allMatch(app -> !serves(app) || holds.contains(app));
  }

  Progress progress(long app) {
    return progress.computeIfAbsent(app, unused -> new Progress());
  }

  void forget(long app) {
    progress.remove(app);
    holds.remove(app);
    outbox.forget(app);
  }

  /** Sends a frame if there is a connection. Whatever must arrive is sent again on a new one. */
  void send(Frame frame) {
    if (connection != null) {
      connection.send(frame);
    }
  }

  @Override
  public String toString() {
    return Addresses.text(member.dataAddress());
  }
}
