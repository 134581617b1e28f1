package dev.baton.membership.internal;

import dev.baton.membership.internal.discovery.DiscoveryProtocol;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jgroups.Receiver;
import org.jgroups.View;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Forwards JGroups views one at a time, and warns if this node has never seen a peer. */
final class ViewListener implements Receiver {
  static final Duration FIRST_ALONE_WARNING = Duration.ofSeconds(10);
  static final Duration ALONE_WARNING_INTERVAL = Duration.ofMinutes(10);

  private static final Logger LOG = LoggerFactory.getLogger(ViewListener.class);

  private final Consumer<List<Member>> onView;
  private volatile boolean hasSeenPeer;
  private volatile boolean closed;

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
    }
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
