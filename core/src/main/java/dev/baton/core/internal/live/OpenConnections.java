package dev.baton.core.internal.live;

import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.time.Ticker;
import java.time.Duration;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;

/**
 * Periodically checks the sessions that have an open WebSocket or asynchronous request. The code
 * behind such a connection often keeps a value, and changes it without asking the session again.
 */
public final class OpenConnections {

  private static final Duration PERIOD = Duration.ofSeconds(2);

  /** The most that one round spends. With many connections the period grows instead of the load. */
  private static final Duration ROUND_LIMIT = Duration.ofMillis(25);

  private record Connection(
      LiveSession session, BooleanSupplier open, boolean checkAfterClose, long dueMillis) {}

  private final Ticker ticker;

  /** In the order in which they are due. It has one element for each connection. */
  private final Queue<Connection> connections = new ConcurrentLinkedQueue<>();

  public OpenConnections(Ticker ticker) {
    this.ticker = ticker;
  }

  /** The session is checked for as long as the request is open. */
  public void addAsyncRequest(LiveSession session, BooleanSupplier open) {
    add(session, open, false);
  }

  /** Nothing commits when a socket closes, so the session is checked once more afterwards. */
  public void addSocket(LiveSession session, BooleanSupplier open) {
    add(session, open, true);
  }

  private void add(LiveSession session, BooleanSupplier open, boolean checkAfterClose) {
    connections.add(
        new Connection(session, open, checkAfterClose, ticker.millis() + PERIOD.toMillis()));
  }

  /** Runs the checks that are due. Runs application code, and only one thread may call it. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void check() {
    long start = ticker.millis();
    Set<LiveSession> checked = new HashSet<>();
    for (Connection next = connections.peek();
        next != null && next.dueMillis <= start && ticker.millis() - start < ROUND_LIMIT.toMillis();
        next = connections.peek()) {
      connections.remove();
      boolean open = next.open.getAsBoolean() && !next.session.hasEnded();
      if (open) {
        add(next.session, next.open, next.checkAfterClose);
      }
      if ((open || next.checkAfterClose) && checked.add(next.session)) {
        next.session.commit(CommitScope.KEPT);
      }
    }
  }
}
