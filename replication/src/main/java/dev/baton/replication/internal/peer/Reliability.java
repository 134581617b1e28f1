package dev.baton.replication.internal.peer;

import dev.baton.replication.internal.link.ProtocolClock;
import dev.baton.replication.internal.link.Timing;
import org.jspecify.annotations.Nullable;

/**
 * Recognizes a peer that keeps delaying this node, although it never stays silent for long. A late
 * answer and a repeated loss of the connection are each a <em>fault</em>, and one silence is one
 * fault however long it lasts. Three in quick succession make the peer unreliable until it has
 * stayed well. All times are running times, so this node's own pauses do not count.
 */
public final class Reliability {
  /** A ping that is unanswered for longer is a fault. */
  static final long LATE_MILLIS = 300;

  /** Three faults within this time make a peer unreliable. */
  static final long WINDOW_MILLIS = 5000;

  /** Two pauses within this time do too, if the second outlasts a lease. */
  private static final long LONG_PAUSES_WINDOW_MILLIS = 2000;

  static final long RECOVERY_MILLIS = 10_000;

  /** A prompt peer has answered this fast for {@link #PROMPT_FOR_MILLIS}. */
  private static final long PROMPT_MILLIS = 150;

  private static final long PROMPT_FOR_MILLIS = 1000;

  /** Two nodes that dial each other at once can close two connections within this time. */
  private static final long SAME_LOSS_MILLIS = 100;

  private static final long NEVER = Long.MIN_VALUE / 2;
  private static final long NO_PING = Long.MAX_VALUE;

  private final ProtocolClock clock;
  private final Stalls stalls = new Stalls();
  private boolean unreliable;

  /** When the ping was sent whose answer is being timed. Pings are timed one after another. */
  private long timedPingMillis = NO_PING;

  private boolean timedPingIsLate;
  private long faultMillis = NEVER;
  private long previousFaultMillis = NEVER;
  private long unwellMillis = NEVER;
  private long slowMillis = NEVER;
  private long lossMillis = NEVER;
  private long answerMillis = NEVER;
  private long roundTripMillis;

  /** Since when late answers have been arriving without a gap; null after a timely one. */
  private @Nullable Long lateSinceMillis;

  Reliability(ProtocolClock clock) {
    this.clock = clock;
  }

  public boolean isUnreliable() {
    return unreliable;
  }

  /** Whether it is so clearly well that another peer's trouble cannot lie with this node. */
  public boolean isPrompt() {
    return !unreliable && clock.runningMillis() - slowMillis >= PROMPT_FOR_MILLIS;
  }

  public boolean hasLostConnectionRecently() {
    return clock.runningMillis() - lossMillis < WINDOW_MILLIS;
  }

  /** The pauses of its process. */
  public Stalls stalls() {
    return stalls;
  }

  /**
   * Returns the round trip of a peer whose answers are always late but keep arriving, or else 0.
   */
  long steadyRoundTripMillis() {
    boolean steady =
        unreliable
            && roundTripMillis > LATE_MILLIS
            && roundTripMillis < Timing.GRACE_PERIOD_MILLIS
            && clock.runningMillis() - answerMillis < Timing.PEER_TIMEOUT_MILLIS;
    return steady ? roundTripMillis : 0;
  }

  public boolean isSteadilyLate() {
    return steadyRoundTripMillis() > 0;
  }

  public void pingSent(long runningMillis) {
    timedPingMillis = Math.min(timedPingMillis, runningMillis);
  }

  void pingAnswered(long pingMillis) {
    boolean endsSilence = clock.runningMillis() - answerMillis > LATE_MILLIS;
    answerMillis = clock.runningMillis();
    roundTripMillis = answerMillis - pingMillis;
    checkTimedPing(answerMillis);
    if (pingMillis >= timedPingMillis) {
      stopTiming();
    }
    // After a pause, the late answers arrive together. On a slow link they keep arriving.
    if (roundTripMillis <= LATE_MILLIS) {
      lateSinceMillis = null;
    } else if (lateSinceMillis == null || endsSilence) {
      lateSinceMillis = answerMillis;
    } else if (answerMillis - Math.max(lateSinceMillis, faultMillis) > LATE_MILLIS) {
      fault(answerMillis);
    }
  }

  /** A single loss is no fault, because it happens whenever two nodes dial each other at once. */
  void disconnected() {
    long now = clock.runningMillis();
    if (now - lossMillis >= SAME_LOSS_MILLIS) {
      if (hasLostConnectionRecently()) {
        fault(now);
      }
      lossMillis = now;
    }
    lateSinceMillis = null;
    stopTiming();
  }

  private void stopTiming() {
    timedPingMillis = NO_PING;
    timedPingIsLate = false;
  }

  void tick(boolean connected, long lagMillis) {
    long now = clock.runningMillis();
    checkTimedPing(now);
    if (!connected) {
      slowMillis = now;
    }
    if (!connected || timedPingIsLate || lagMillis > LATE_MILLIS) {
      unwellMillis = now;
    }
    unreliable &= now - unwellMillis < RECOVERY_MILLIS;
  }

  private void checkTimedPing(long now) {
    long waited = timedPingMillis == NO_PING ? 0 : now - timedPingMillis;
    if (waited > PROMPT_MILLIS) {
      slowMillis = now;
    }
    if (waited > LATE_MILLIS && !timedPingIsLate) {
      timedPingIsLate = true;
      fault(now);
    }
    // A third pause of this length would come too late.
    if (waited > Timing.LEASE_MILLIS
        && now - previousFaultMillis < LONG_PAUSES_WINDOW_MILLIS
        && stalls.hasStalled(now)) {
      unreliable = true;
    }
  }

  private void fault(long now) {
    slowMillis = now;
    unwellMillis = now;
    unreliable |= now - previousFaultMillis < WINDOW_MILLIS;
    previousFaultMillis = faultMillis;
    faultMillis = now;
  }
}
