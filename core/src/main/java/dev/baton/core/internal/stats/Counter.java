package dev.baton.core.internal.stats;

import static dev.baton.core.internal.stats.Counter.Scope.APPLICATION;
import static dev.baton.core.internal.stats.Counter.Scope.NODE;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Declares every counter. A new constant appears in JMX, in Prometheus' text and in Micrometer with
 * no further code, and tests say where the manual has to list it.
 */
public enum Counter {
  BYTES_SENT(NODE, "bytesSent", "sent.bytes", "Bytes sent on the data port."),
  BYTES_RECEIVED(NODE, "bytesReceived", "received.bytes", "Bytes received on the data port."),
  PATCHES_SENT(NODE, "patchesSent", "sent.patches", "Values sent as patches, for each peer."),
  PATCHES_REFUSED(NODE, "patchesRefused", "refused.patches", "Patches a peer could not apply."),
  DROPPED_QUEUES(NODE, "droppedQueues", "dropped.queues", "Overflows of a peer's send queue."),
  REFUSED_CONNECTIONS(
      NODE,
      "refusedConnections",
      "refused.connections",
      "Connections closed for a failed handshake, a bad frame or a limit."),
  ACKNOWLEDGEMENTS(NODE, "acknowledgements", "acknowledgements", "Acknowledged changes."),
  ACKNOWLEDGEMENT_MICROS(
      NODE, "acknowledgementTotalMicros", "acknowledgement.seconds", "Total acknowledgement time."),

  FETCHES(APPLICATION, "fetches", "fetches", "Times that sessions were fetched from the peers."),
  REPAIRS_FINISHED(APPLICATION, "repairs", "repairs", "Completed repair rounds."),
  REPAIRED_SESSIONS(
      APPLICATION, "repairedSessions", "repaired.sessions", "Sessions added or updated by repair."),
  HANDOVERS(APPLICATION, "handovers", "handovers", "Sessions that this node handed to another."),
  TAKEOVERS(
      APPLICATION, "takeovers", "takeovers", "Sessions taken from a silent or departed owner."),
  OWNERSHIP_WAITS(
      APPLICATION, "ownershipWaits", "ownership.waits", "Waits for ownership of a session."),
  OWNERSHIP_WAIT_MICROS(
      APPLICATION,
      "ownershipWaitTotalMicros",
      "ownership.wait.seconds",
      "Total time of the waits for ownership."),
  REFUSED_CHANGES(
      APPLICATION,
      "refusedChanges",
      "refused.changes",
      "Requests and background writes refused because of a conflict."),
  CONFLICTS(
      APPLICATION, "conflicts", "conflicts", "Writes lost to a concurrent one (a lower bound)."),
  ENCODING_FAILURES(
      APPLICATION, "encodingFailures", "encoding.failures", "Values that could not be encoded."),
  DECODING_FAILURES(
      APPLICATION, "decodingFailures", "decoding.failures", "Values that could not be decoded."),
  UNAVAILABLE(
      APPLICATION,
      "unavailableRequests",
      "unavailable.requests",
      "Requests rejected because a session's state was unknown or it had too few copies."),
  DROPPED_EVENTS(
      APPLICATION, "droppedEvents", "dropped.events", "Events dropped because of slow listeners."),
  STORED_SESSIONS(
      APPLICATION,
      "storedSessions",
      "stored.sessions",
      "Sessions written to the store, or found current."),
  SWAPPED_OUT(APPLICATION, "swapOuts", "swap.outs", "Times that a session was swapped out."),
  SWAPPED_IN(APPLICATION, "swapIns", "swap.ins", "Times that a session was swapped in."),
  STORE_FAILURES(APPLICATION, "storeFailures", "store.failures", "Failed calls to the store."),
  UNREADABLE_RECORDS(
      APPLICATION,
      "unreadableRecords",
      "unreadable.records",
      "Corrupt, missing or too new records."),

  SENT_CREATED("counterSend_EVT_SESSION_CREATED", "New sessions sent."),
  SENT_DELTA("counterSend_EVT_SESSION_DELTA", "Deltas sent."),
  SENT_ACCESSED("counterSend_EVT_SESSION_ACCESSED", "Session accesses sent."),
  SENT_ENDED("counterSend_EVT_SESSION_EXPIRED", "Logouts and timeouts sent."),
  SENT_RENAMED("counterSend_EVT_CHANGE_SESSION_ID", "Id changes sent."),
  REPAIRS_ASKED("counterSend_EVT_GET_ALL_SESSIONS", "Repair rounds started by this node."),
  REPAIR_CHUNKS_SENT("counterSend_EVT_ALL_SESSION_DATA", "Repair batches sent."),
  REPAIRS_SERVED_FULLY("counterSend_EVT_ALL_SESSION_TRANSFERCOMPLETE", "Peers' rounds completed."),
  RECEIVED_CREATED("counterReceive_EVT_SESSION_CREATED", "New sessions received."),
  RECEIVED_DELTA("counterReceive_EVT_SESSION_DELTA", "Deltas received."),
  RECEIVED_ACCESSED("counterReceive_EVT_SESSION_ACCESSED", "Session accesses received."),
  RECEIVED_ENDED("counterReceive_EVT_SESSION_EXPIRED", "Logouts and timeouts received."),
  RECEIVED_RENAMED("counterReceive_EVT_CHANGE_SESSION_ID", "Id changes received."),
  REPAIRS_SERVED("counterReceive_EVT_GET_ALL_SESSIONS", "Repair rounds started by peers."),
  REPAIR_CHUNKS_RECEIVED("counterReceive_EVT_ALL_SESSION_DATA", "Repair batches received."),
  REPAIRS_WITHOUT_APPLICATION(
      "counterReceive_EVT_ALL_SESSION_NOCONTEXTMANAGER",
      "Rounds with a peer without the application."),
  LATE_STARTS("counterNoStateTransferred", "Starts that stopped waiting for state transfer.");

  /** Which {@link Counters} to increment, and where the count is shown. */
  public enum Scope {
    NODE,
    /** Counted for each application. The node's MBean shows the sum. */
    APPLICATION,
    /** Counted for each application, and shown only under a JMX name of Tomcat's DeltaManager. */
    DELTA_MANAGER
  }

  public final Scope scope;

  /** The name in JMX. */
  public final String attribute;

  /** The metric's name, after {@code baton.}. */
  public final @Nullable String metric;

  public final String description;

  Counter(String attribute, String description) {
    this(Scope.DELTA_MANAGER, attribute, null, description);
  }

  Counter(Scope scope, String attribute, @Nullable String metric, String description) {
    this.scope = scope;
    this.attribute = attribute;
    this.metric = metric;
    this.description = description;
  }

  public static List<Counter> in(Scope scope) {
    return Arrays.stream(values()).filter(counter -> counter.scope == scope).toList();
  }
}
