package dev.baton.membership.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.membership.internal.discovery.DiscoveryProtocol;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jgroups.Receiver;
import org.jgroups.View;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Forwards JGroups views one at a time, and warns if this node has never seen a peer.
 *
 * <p>The first view tells a node who may hold sessions. So a view of this node alone is withheld
 * until discovery has ended its search.
 */
final class ViewListener implements Receiver {
  static final Duration FIRST_ALONE_WARNING = Duration.ofSeconds(10);
  static final Duration ALONE_WARNING_INTERVAL = Duration.ofMinutes(10);

  private static final Logger LOG = LoggerFactory.getLogger(ViewListener.class);

  private final Consumer<List<Member>> onView;
  private volatile boolean hasSeenPeer;
  private volatile boolean closed;

  @GuardedBy("this")
  private boolean searching = true;

  @GuardedBy("this")
  private @Nullable View withheld;

  ViewListener(Consumer<List<Member>> onView) {
    this.onView = onView;
  }

  @Override
  public synchronized void viewAccepted(View view) {
    if (closed) {
      return;
    }
    if (view.size() > 1) {
      hasSeenPeer = true;
      searching = false;
    }
    withheld = searching ? view : null;
    if (!searching) {
      forward(view);
    }
  }

  /** Forwards the withheld view if the search has ended, and returns whether it has. */
  synchronized boolean endSearch(DiscoveryProtocol discovery) {
    searching = searching && !closed && discovery.isSearching();
    if (!searching && withheld != null) {
      viewAccepted(withheld);
    }
    return !searching;
  }

  private void forward(View view) {
    try {
      onView.accept(MemberAddresses.membersOf(view));
    } catch (RuntimeException e) {
      LOG.error("Could not apply the view {}", view, e);
    }
  }

  void warnIfAlone(DiscoveryProtocol discovery) {
    String advice = hasSeenPeer || closed ? null : discovery.adviceWhenAlone();
    if (advice != null) {
      LOG.warn("This node is still alone, so its sessions are not replicated. {}", advice);
    }
  }

  void close() {
    closed = true;
  }
}
