package dev.baton.replication.internal.wire;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The constants of the wire format, which docs/architecture.md describes. */
public final class WireFormat {
  /** The oldest and the newest version that this release speaks. */
  public static final int OLDEST_VERSION = 1;

  public static final int NEWEST_VERSION = 2;

  /** The first version with session ownership. */
  public static final int OWNERSHIP_VERSION = 2;

  /** The size of the length that precedes each frame. */
  public static final int LENGTH_BYTES = 4;

  /** Room for a session of the largest size that several nodes have added to at once. */
  public static final int MAX_FRAME_BYTES = 96 << 20;

  /** The most items in one list of a frame. It bounds what decoding can allocate. */
  public static final int MAX_ITEMS = 1 << 20;

  static final long MAGIC = 0x4241544F4E0D0A1AL;

  static final int HELLO = 1;
  static final int PING = 2;
  static final int PONG = 3;
  static final int APPLICATIONS = 4;
  static final int NEIGHBORS = 5;
  static final int GOODBYE = 6;
  static final int ACK = 7;
  static final int DELTA = 8;
  static final int RENAMED = 9;
  static final int ACCESSED = 10;
  static final int EXPIRED = 11;
  static final int FETCH_REQUEST = 12;
  static final int FETCH_RESPONSE = 13;
  static final int DIGEST_REQUEST = 14;
  static final int DIGEST_RESPONSE = 15;
  static final int REPAIR_REQUEST = 16;
  static final int CHUNK = 17;
  static final int NEXT_CHUNK = 18;
  static final int HANDOVER = 19;
  static final int REPAIR_FINISHED = 20;
  static final int LOST_PEER_LIST = 21;
  static final int PATCHED_CHANGE = 22;
  static final int PATCH_REJECTED = 23;
  static final int RESENDING = 24;

  /** No frame of its own: it and a term precede a delta's type. Version 2 begins here. */
  static final int TERM = 25;

  static final int OWNERSHIP_REQUEST = 26;
  static final int FENCED = 27;
  static final int CLUSTER_TIME = 28;

  /** A register's first byte: the field's kind in the low two bits, and these flags. */
  static final int KIND_MASK = 3;

  static final int SAME_STAMP = 4;
  static final int REMOVED = 8;
  static final int HAS_SEEN_TIME = 16;
  static final int LISTENS = 32;

  /** The register's cause is in the high two bits. */
  static final int CAUSE_SHIFT = 6;

  private WireFormat() {}

  /**
   * Returns an encoded frame as a peer of that version needs it, or null if it has no such frame.
   */
  public static byte @Nullable [] forVersion(byte[] frame, int version) {
    if (version >= OWNERSHIP_VERSION || frame[0] < TERM) {
      return frame;
    } else if (frame[0] != TERM) {
      return null;
    }
    int last = 1;
    while (frame[last] < 0) {
      last++;
    }
    return Arrays.copyOfRange(frame, last + 1, frame.length);
  }
}
