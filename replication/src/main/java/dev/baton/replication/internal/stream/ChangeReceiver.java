package dev.baton.replication.internal.stream;

import dev.baton.core.internal.state.ClusterMessage;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;

/** Merges the changes that arrive on one connection, and acknowledges them. */
public final class ChangeReceiver {
  private final Connection connection;
  private final ApplicationRegistry applications;
  private long toAcknowledge;

  /**
   * Whether a patch was rejected, and the peer has not started to resend yet. Meanwhile all changes
   * are ignored, because an acknowledgement covers every change before it.
   */
  private boolean awaitingResend;

  public ChangeReceiver(Connection connection, ApplicationRegistry applications) {
    this.connection = connection;
    this.applications = applications;
  }

  public void received(Frame.Change change) {
    if (!awaitingResend) {
      ReplicatedApplication application = applications.get(change.applicationId());
      if (application != null) {
        merge(application, change.sequence(), change.message());
      }
      toAcknowledge = Math.max(toAcknowledge, change.sequence());
    }
  }

  public void received(Frame.PatchedChange change) {
    if (awaitingResend) {
      return;
    }
    ReplicatedApplication application = applications.get(change.applicationId());
    if (application != null) {
      ClusterMessage whole = application.sessions().resolve(change.delta());
      if (whole == null) {
        rejectPatch();
        return;
      }
      merge(application, change.sequence(), whole);
    }
    toAcknowledge = Math.max(toAcknowledge, change.sequence());
  }

  /** A fenced change is merged too, since repair would bring it anyway. Its stamp makes it lose. */
  private void merge(ReplicatedApplication application, long sequence, ClusterMessage message) {
    if (application.sessions().ownershipMessages().isFenced(message)) {
      connection.send(new Frame.Fenced(sequence));
    }
    application.sessions().messageReceived(message);
  }

  private void rejectPatch() {
    awaitingResend = true;
    // First, so that the peer resends no more than it must.
    acknowledge();
    connection.send(new Frame.PatchRejected());
  }

  public void resendStarted() {
    awaitingResend = false;
  }

  boolean isAwaitingResend() {
    return awaitingResend;
  }

  /** Sends one acknowledgement for all changes since the last one. */
  public void acknowledge() {
    if (toAcknowledge != 0) {
      connection.send(new Frame.Ack(toAcknowledge));
      toAcknowledge = 0;
    }
  }
}
