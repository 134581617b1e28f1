package dev.baton.core.internal.stats;

/** Everything that is counted. Each application has one set, and the node has another. */
public enum Counter {
  SENT_CREATED,
  SENT_DELTA,
  SENT_ACCESSED,
  SENT_ENDED,
  SENT_RENAMED,
  RECEIVED_CREATED,
  RECEIVED_DELTA,
  RECEIVED_ACCESSED,
  RECEIVED_ENDED,
  RECEIVED_RENAMED,

  /** Values that could not be encoded, and so stayed on their node. */
  ENCODING_FAILURES,
  /** Values that could not be decoded, and so read as absent. */
  DECODING_FAILURES,
  /** Writes that lost to one made in ignorance of them. A lower bound. */
  CONFLICTS,
  /** Requests that were refused because the answer was unknown or copies were short. */
  UNAVAILABLE,
  /** Events that the application's listeners were too slow to be told. */
  DROPPED_EVENTS,

  /** Times that the peers were asked for sessions. */
  FETCHES,
  REPAIRS_ASKED,
  REPAIRS_FINISHED,
  REPAIRS_SERVED,
  /** Rounds of repair with a peer that does not serve the application. */
  REPAIRS_WITHOUT_APPLICATION,
  /** Starts that stopped waiting for their sessions. */
  LATE_STARTS,
  REPAIRS_SERVED_FULLY,
  REPAIR_CHUNKS_SENT,
  REPAIR_CHUNKS_RECEIVED,
  /** Sessions that repair brought or brought up to date. */
  REPAIRED_SESSIONS,

  /** Sessions that were written to the store, or found to be there. */
  STORED_SESSIONS,
  SWAPPED_OUT,
  SWAPPED_IN,

  /** Calls of the store that failed. */
  STORE_FAILURES,

  /** Records that were damaged, missing, or of a newer release. */
  UNREADABLE_RECORDS,

  BYTES_SENT,
  BYTES_RECEIVED,
  /** Values that left as patches, counted for each peer. */
  PATCHES_SENT,
  /** Times that a peer could not apply a patch, and asked for whole values. */
  PATCHES_REFUSED,
  /** Times that a peer's queue was full and was dropped. */
  DROPPED_QUEUES,
  /** Connections closed for a failed handshake, a bad frame or a limit. */
  REFUSED_CONNECTIONS,
  ACKNOWLEDGEMENTS,
  ACKNOWLEDGEMENT_MICROS
}
