package dev.baton.membership.internal;

import dev.baton.membership.internal.discovery.PatientPing;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jgroups.Receiver;
import org.jgroups.View;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes views on to the owner, one at a time, and notices a node that never finds company. */
final class Views implements Receiver {
  static final Duration FIRST_ALONE_WARNING = Duration.ofSeconds(10);
  static final Duration ALONE_WARNING_INTERVAL = Duration.ofMinutes(10);

  private static final Logger LOG = LoggerFactory.getLogger(Views.class);

  private final Consumer<List<Member>> onView;
  private volatile boolean metOthers;
  private volatile boolean closed;

  Views(Consumer<List<Member>> onView) {
    this.onView = onView;
  }

  @Override
  public synchronized void viewAccepted(View view) {
    if (closed) {
      return;
    }
    if (view.size() > 1) {
      metOthers = true;
    }
    try {
      onView.accept(MemberAddresses.membersOf(view));
    } catch (RuntimeException e) {
      LOG.error("Could not apply the view {}", view, e);
    }
  }

  void warnIfAlone(PatientPing discovery) {
    String advice = metOthers || closed ? null : discovery.adviceWhenAlone();
    if (advice != null) {
      LOG.warn("This node is still alone, so its sessions have no other copy. {}", advice);
    }
  }

  void close() {
    closed = true;
  }
}
