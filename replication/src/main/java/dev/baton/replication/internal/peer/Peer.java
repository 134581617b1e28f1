package dev.baton.replication.internal.peer;

import static dev.baton.replication.internal.link.Timing.GRACE_PERIOD_MILLIS;
import static dev.baton.replication.internal.link.Timing.PEER_TIMEOUT_MILLIS;
import static dev.baton.replication.internal.link.Timing.UNREACHABLE_AFTER_MILLIS;

import dev.baton.membership.internal.Member;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.WireFormat;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What this node knows about one other node. It outlives connections, but not the other node's
 * process. Each method that changes an input of the sync state reports that to {@code onChange}.
 */
public final class Peer {
  private static final Logger LOG = LoggerFactory.getLogger(Peer.class);
  private static final long SKEW_WARNING_MILLIS = 5000;

  /** While a lease has this long to run, the next tick reports its renewal soon enough. */
  private static final long LEASE_RESERVE_MILLIS = 4 * Timing.TICK_MILLIS;

  /** The nodes notice the end of another at slightly different times. */
  private static final long NOTICE_MARGIN_MILLIS = 1000;

  private static final long NEVER = Long.MIN_VALUE / 2;

  private final Member member;
  private final ProtocolClock clock;
  private final Runnable onChange;
  private final SendQueue sendQueue = new SendQueue();
  private final Reliability reliability;

  /** The applications that it serves; null until its first connection. */
  private @Nullable Set<Long> applications;

  /** The applications for which it has finished a repair from this node. */
  private final Set<Long> replicated = new HashSet<>();

  private @Nullable Connection connection;

  /** The nodes that it has a connection to. */
  private List<Member> neighbors = List.of();

  /** Until then, on this node's clock, the peer confirms no write that this node lacks. */
  private long leaseEndMillis = Long.MIN_VALUE;

  /** The same as a cluster time, which a jump of this node's cluster clock brings closer. */
  private long leaseEndTime = Long.MIN_VALUE;

  /** The version of its last connection. Until it has had one, it is assumed to be current. */
  private int wireVersion = WireFormat.NEWEST_VERSION;

  /** When its changes were last known to be arriving; null before its first lease. */
  private @Nullable Long lastLeaseMillis;

  /** When the latest ping that it has answered was sent, in running time. */
  private long answeredRunningMillis;

  /** Whether it had timed out, and its last answer was too old to change that. */
  private boolean answeredTooLate;

  /** When it was demoted, in running time; null unless it is. */
  private @Nullable Long demotedRunningMillis;

  /** When a neighbor was last known to have a connection to it. */
  private long listedMillis = NEVER;

  private long disconnectedMillis = NEVER;
  private boolean joining = true;
  private boolean knowsThisNode;
  private boolean reportedUnreachable;
  private long skewMillis;

  Peer(Member member, ProtocolClock clock, Runnable onChange) {
    this.member = member;
    this.clock = clock;
    this.onChange = onChange;
    this.reliability = new Reliability(clock);
    this.answeredRunningMillis = clock.runningMillis();
  }

  public Member member() {
    return member;
  }

  public SendQueue sendQueue() {
    return sendQueue;
  }

  public Reliability reliability() {
    return reliability;
  }

  public @Nullable Connection connection() {
    return connection;
  }

  List<Member> neighbors() {
    return neighbors;
  }

  public long leaseEndMillis() {
    return leaseEndMillis;
  }

  public long leaseEndTime() {
    return leaseEndTime;
  }

  public int wireVersion() {
    return wireVersion;
  }

  public @Nullable Long lastLeaseMillis() {
    return lastLeaseMillis;
  }

  public long silenceMillis() {
    return clock.runningMillis() - answeredRunningMillis;
  }

  public PeerState state() {
    // A peer on a slow link that cannot be demoted is waited for, or each side would act alone.
    long slowRoundTrip = reliability.steadyRoundTripMillis();
    boolean timedOut =
        slowRoundTrip == 0 && (answeredTooLate || clock.hasTimedOut(answeredRunningMillis));
    if (joining) {
      return timedOut ? PeerState.NEVER_CONNECTED : PeerState.JOINING;
    } else if (timedOut) {
      return silenceMillis() < UNREACHABLE_AFTER_MILLIS ? PeerState.SILENT : PeerState.UNREACHABLE;
    } else if (isDemoted()) {
      return PeerState.DEMOTED;
    }
    long lag = sendQueue.lagMillis(clock.runningMillis()) - slowRoundTrip;
    boolean inTime =
        lag < PEER_TIMEOUT_MILLIS || (lag < GRACE_PERIOD_MILLIS && clock.isInGracePeriod());
    return inTime ? PeerState.HEALTHY : PeerState.LAGGING;
  }

  public boolean isDemoted() {
    return demotedRunningMillis != null;
  }

  /** How long it has been demoted; 0 if it is not. */
  public long demotedMillis() {
    return demotedRunningMillis == null ? 0 : clock.runningMillis() - demotedRunningMillis;
  }

  public void setDemoted(boolean demoted) {
    demotedRunningMillis = demoted ? clock.runningMillis() : null;
    onChange.run();
  }

  /**
   * Whether it is joining, and has reached neither this node nor a neighbor. No fetch could then
   * bring anything that it has written.
   */
  public boolean isIsolated() {
    return joining && listedMillis == NEVER;
  }

  void listedByNeighbor() {
    boolean wasIsolated = isIsolated();
    listedMillis = clock.millis();
    if (wasIsolated) {
      onChange.run();
    }
  }

  /** Whether a neighbor went on receiving its changes after this node had stopped. */
  public boolean wasHeardLongerByNeighbors() {
    // A silent connection is closed after the same time everywhere.
    long heardMillis =
        lastLeaseMillis == null ? NEVER : lastLeaseMillis + Timing.IDLE_TIMEOUT_MILLIS;
    return listedMillis > Math.min(heardMillis, disconnectedMillis) + NOTICE_MARGIN_MILLIS;
  }

  /** Whether it runs the application. Until it has said, it is assumed to run them all. */
  public boolean serves(long applicationId) {
    return applications == null || applications.contains(applicationId);
  }

  /** Whether it holds all of this node's sessions of the application, apart from queued changes. */
  public boolean holds(long applicationId) {
    return replicated.contains(applicationId);
  }

  boolean holdsAll(List<Long> applicationIds) {
    return applicationIds.stream().allMatch(id -> !serves(id) || holds(id));
  }

  /** Whether this node's changes to the application are to be queued for it. */
  public boolean wantsChanges(long applicationId) {
    return !joining && serves(applicationId);
  }

  /** Returns the sequence number of the first change that may not be confirmed yet. */
  public long firstUnconfirmable(long nowMillis) {
    PeerState state = state();
    // A node that has been paused may learn of a peer only after it has queued a change. That peer
    // trusts its replicas until it learns of this node in turn.
    if (!knowsThisNode && state.isResponsive() && clock.isInGracePeriod()) {
      return Long.MIN_VALUE;
    }
    return sendQueue.firstUnconfirmable(nowMillis, state == PeerState.HEALTHY);
  }

  /** Ends {@link PeerState#JOINING}, and starts its timeout afresh. */
  void expectSessions() {
    if (joining) {
      joining = false;
      answered(clock.runningMillis());
      onChange.run();
    }
  }

  void connected(Connection newConnection) {
    if (applications == null) {
      LOG.info("Connected to node {}", this);
    }
    connection = newConnection;
    wireVersion = newConnection.version();
    joining = false;
    answered(clock.runningMillis());
    onChange.run();
  }

  void disconnected() {
    connection = null;
    disconnectedMillis = clock.millis();
    reliability.disconnected();
    leaseEndMillis = Long.MIN_VALUE;
    leaseEndTime = Long.MIN_VALUE;
    sendQueue.rewind();
    onChange.run();
  }

  void setNeighbors(List<Member> members) {
    neighbors = members;
  }

  /** Sets the applications that it serves, and returns the previous ones; at first, the same. */
  public Set<Long> replaceApplications(Set<Long> ids) {
    Set<Long> previous = applications == null ? ids : applications;
    applications = ids;
    replicated.retainAll(ids);
    onChange.run();
    return previous;
  }

  public void repairedFromThisNode(long applicationId) {
    if (serves(applicationId)) {
      replicated.add(applicationId);
    }
    onChange.run();
  }

  /** Forgets an application that has closed on this node. */
  public void forget(long applicationId) {
    replicated.remove(applicationId);
    sendQueue.discard(applicationId);
    onChange.run();
  }

  /** Records its answer to the ping that was sent at this running time. */
  public void pingAnswered(long pingRunningMillis) {
    knowsThisNode = true;
    reliability.pingAnswered(pingRunningMillis);
    answered(pingRunningMillis);
  }

  private void answered(long runningMillis) {
    boolean timedOut = answeredTooLate || clock.hasTimedOut(answeredRunningMillis);
    answeredRunningMillis = Math.max(answeredRunningMillis, runningMillis);
    answeredTooLate = timedOut && silenceMillis() >= PEER_TIMEOUT_MILLIS;
  }

  /** Records a lease that began with the ping which carried these clocks. */
  public void leaseReceived(Frame.Clocks start, long lengthMillis) {
    boolean urgent = leaseEndMillis < clock.millis() + LEASE_RESERVE_MILLIS;
    lastLeaseMillis = start.monotonicMillis();
    leaseEndMillis = Math.max(leaseEndMillis, start.monotonicMillis() + lengthMillis);
    leaseEndTime = Math.max(leaseEndTime, start.clusterMicros() + lengthMillis * 1000);
    // Reporting every renewal of every peer would cost the square of their number.
    if (urgent) {
      onChange.run();
    }
  }

  /** Queues a change. Returns false if the queue overflowed, so that the peer must repair. */
  public boolean enqueue(QueuedChange change) {
    // A peer that is still in its state transfer would reject one patch after another.
    if (change.patches > 0 && !holds(change.applicationId)) {
      sendQueue.sendWholeUpTo(change.sequence);
    }
    if (sendQueue.offer(change)) {
      return true;
    }
    replicated.clear();
    onChange.run();
    // A new connection is what tells the peer that it has missed changes.
    if (connection != null) {
      connection.close();
    }
    return false;
  }

  /** Sends a frame if there is a connection. Whatever must arrive is sent again on a new one. */
  public void send(Frame frame) {
    if (connection != null) {
      connection.send(frame);
    }
  }

  public void recordSkew(long millis) {
    if (Math.abs(millis) > SKEW_WARNING_MILLIS && Math.abs(skewMillis) <= SKEW_WARNING_MILLIS) {
      LOG.warn(
          "The clock of node {} is {} s {} this node's. Sessions are unaffected, but check the"
              + " time service.",
          this,
          Math.round(Math.abs(millis) / 1000.0),
          millis > 0 ? "ahead of" : "behind");
    }
    skewMillis = millis;
  }

  void tick() {
    reliability.tick(connection != null, sendQueue.lagMillis(clock.runningMillis()));
    logIfUnreachable();
  }

  /** A dead node leaves the view sooner than this, so one that stays has a fault to be fixed. */
  private void logIfUnreachable() {
    boolean unreachable = silenceMillis() >= UNREACHABLE_AFTER_MILLIS;
    if (unreachable && !reportedUnreachable) {
      LOG.warn(
          "Node {} is in the cluster, but its data port has not answered for {} s, so sessions are not shared with it."
              + " Check the firewall, and that node's dataPort and advertiseAddress.",
          this,
          UNREACHABLE_AFTER_MILLIS / 1000);
    } else if (!unreachable && reportedUnreachable) {
      LOG.info("Node {} is answering again", this);
    }
    reportedUnreachable = unreachable;
  }

  /** Describes it, given this node's applications and whether all are repaired from it. */
  public PeerStatus status(List<Long> applicationIds, boolean repaired) {
    PeerStatus.State summary = PeerStatus.State.IN_STEP;
    if (state().hasTimedOut()) {
      summary = PeerStatus.State.SILENT;
    } else if (isDemoted()) {
      summary = PeerStatus.State.LAGGING;
    } else if (connection == null) {
      summary = PeerStatus.State.CONNECTING;
    } else if (state() == PeerState.LAGGING) {
      summary = PeerStatus.State.LAGGING;
    } else if (!repaired || !holdsAll(applicationIds)) {
      summary = PeerStatus.State.REPAIRING;
    }
    long lag = sendQueue.lagMillis(clock.runningMillis());
    return new PeerStatus(
        toString(), summary, lag, sendQueue.size(), sendQueue.bytes(), skewMillis);
  }

  @Override
  public String toString() {
    return Addresses.format(member.dataAddress());
  }
}
