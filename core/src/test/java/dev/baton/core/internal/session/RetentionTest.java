package dev.baton.core.internal.session;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.state.Snapshot;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** How long a node keeps what remains of a session whose timeout is short. */
class RetentionTest {
  private static final Duration FIRST_TIMEOUT = ofSeconds(40);
  private static final Duration LOWERED_TIMEOUT = ofSeconds(2);
  private static final Duration GRACE = ofSeconds(15);

  private final PairedNode a = PairedNode.pair(true);
  private final PairedNode b = a.other;

  private String create() {
    DeltaSession session = a.manager.createSession();
    session.setTimeout(FIRST_TIMEOUT);
    a.manager.requestCompleted(session);
    return session.getId();
  }

  /** It takes one sweep each to expire a session, reduce it to its timeouts, and remove those. */
  private static int entriesAfter(Duration time, PairedNode node) {
    node.advance(time);
    node.sweep();
    node.sweep();
    node.sweep();
    return node.sessions.digestIndex().size();
  }

  @Test
  void aLoweredTimeoutIsKeptOnlyForTheLongestTimeout() {
    a.request(create(), session -> session.setTimeout(LOWERED_TIMEOUT));

    assertThat(entriesAfter(FIRST_TIMEOUT.plus(GRACE).minusSeconds(1), a)).isOne();
    assertThat(entriesAfter(ofSeconds(1), a)).isZero();
  }

  @Test
  void anOldCopyIsRefusedOnceTheLoweredTimeoutHasBeenCollected() {
    String id = create();
    Snapshot old = a.sessions.digestIndex().difference(id, 0).ready().get(0);
    a.request(id, session -> session.setTimeout(LOWERED_TIMEOUT));
    assertThat(entriesAfter(FIRST_TIMEOUT.plus(GRACE), a)).isZero();

    a.sessions.merge(old);

    assertThat(a.sessions.digestIndex().size()).isZero();
  }

  @Test
  void anAttributeThatArrivedWithoutItsSessionIsKeptForTenMinutes() {
    String id = create();
    b.loseMessages();
    b.reachable = false;
    a.request(
        id,
        session -> {
          session.setTimeout(LOWERED_TIMEOUT);
          session.setAttribute("x", 1);
        });
    b.deliver();

    assertThat(entriesAfter(ofMinutes(10), b)).isOne();
    assertThat(entriesAfter(GRACE, b)).isZero();
  }
}
