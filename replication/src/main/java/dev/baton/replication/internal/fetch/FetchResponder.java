package dev.baton.replication.internal.fetch;

import dev.baton.core.internal.session.DigestIndex;
import dev.baton.core.internal.session.PeerReads;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.replication.internal.link.Connection;
import dev.baton.replication.internal.link.RequestQueue;
import dev.baton.replication.internal.sync.ApplicationRegistry;
import dev.baton.replication.internal.sync.ReplicatedApplication;
import dev.baton.replication.internal.wire.Frame;
import java.util.ArrayList;
import java.util.List;

/** Answers the fetches that arrive on one connection. */
public final class FetchResponder {
  /** Only the expiry sweep asks for more at once, and access times are all that it needs. */
  private static final long MAX_BYTES = 4 << 20;

  private final Connection connection;
  private final RequestQueue requests;
  private final ApplicationRegistry applications;

  public FetchResponder(
      Connection connection, RequestQueue requests, ApplicationRegistry applications) {
    this.connection = connection;
    this.requests = requests;
    this.applications = applications;
  }

  public void answer(Frame.FetchRequest request) {
    ReplicatedApplication application = applications.get(request.applicationId());
    List<Snapshot> found = new ArrayList<>();
    List<String> swapped = new ArrayList<>();
    long bytes = 0;
    for (int i = 0; application != null && i < request.ids().size(); i++) {
      String id = request.ids().get(i);
      DigestIndex.Difference difference =
          application.sessions().digestIndex().difference(id, request.fingerprints()[i]);
      swapped.addAll(difference.swapped());
      for (Snapshot session : difference.ready()) {
        bytes += session.size();
        boolean fits = found.isEmpty() || bytes <= MAX_BYTES;
        found.add(fits ? session : new Snapshot(id, SessionState.NONE, session.accessedMillis()));
      }
    }
    if (application == null || swapped.isEmpty()) {
      connection.send(new Frame.FetchResponse(request.requestId(), true, found));
      return;
    }
    requests.afterStoreRead(
        application
            .sessions()
            .digestIndex()
            .peerReads()
            .read(swapped, MAX_BYTES, PeerReads.Purpose.FETCH),
        read -> {
          found.addAll(read.sessions());
          boolean complete = read.complete() && read.rest().isEmpty();
          connection.send(new Frame.FetchResponse(request.requestId(), complete, found));
        });
  }
}
