package dev.baton.core.internal.replica;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.state.Lineage;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.state.Snapshot;
import dev.baton.core.internal.storage.StoredSession;
import org.jspecify.annotations.Nullable;

/**
 * This node's copy of one session, as bytes. There may be millions, so its flags are kept inline.
 *
 * <p>This object's monitor is the <em>session lock</em>. It also guards the attached live session.
 * Network threads take it, so it is held only briefly, and never while application code runs. Each
 * method here is atomic; a change of several steps runs inside one of {@link ReplicaTable}'s
 * locking methods.
 *
 * <p>Locks are taken in this order:
 *
 * <ol>
 *   <li>locks under which application code runs: {@code PersistenceManager}'s, and then a {@code
 *       SessionEventQueue}'s;
 *   <li>{@code IdChangeResolver}'s;
 *   <li>the session lock. Only an id change holds two: first that of the active replica, and then
 *       that of an inactive one;
 *   <li>a {@link Bucket}'s;
 *   <li>locks under which no other is taken, such as {@code BackgroundChangeDetector}'s.
 * </ol>
 */
public final class Replica {

  /** Whether the session can be served. */
  public enum Phase {
    /** Only later deltas have arrived, and not the session's creation. Never served. */
    FRAGMENT,
    ACTIVE,
    /** Timed out as far as this node knows. It keeps its bytes, since a later access revives it. */
    EXPIRED,
    TOMBSTONE,
    /** No longer in the table. */
    REMOVED
  }

  /** The background queues, each of which holds a replica at most once. */
  public enum WorkQueue {
    ACCESSES,
    WRITES,
    URGENT_WRITES,
    FETCHES,
    PACKING;

    @SuppressWarnings("EnumOrdinal")
    private final byte bit = (byte) (1 << ordinal());
  }

  /** What a replica knows of its live session. */
  public interface Attachment {
    /** Whether a running request keeps the session from expiring. */
    boolean isKeptAlive();

    SessionState state();

    /** The replica is being swapped out, and leaves its state with the live session. */
    void detach(SessionState state);

    void reattach();
  }

  /** Several fields, read at one instant. */
  public record View(
      String id, Phase phase, SessionState state, @Nullable SwappedSession swapped) {}

  /** What to write to the store. */
  public record StoreWrite(String id, SessionState state, long accessedMillis, boolean expired) {}

  private static final long NEVER = Long.MIN_VALUE / 2;

  /** The store lacks a part of the state. */
  private static final int UNSAVED = 1;

  private static final int REUSES_ENDED_ID = 2;
  private static final int PACKED = 4;

  // Volatile fields are written under the lock, and read without it.
  private volatile String id;

  /** While the session is swapped out, only what has arrived since. */
  private volatile SessionState state = SessionState.NONE;

  private volatile @Nullable SwappedSession swapped;
  private volatile Phase phase = Phase.FRAGMENT;

  /** The last access on any node, on this node's monotonic clock. */
  private volatile long accessedMillis = NEVER;

  /** The access time in the store's record; {@link #NEVER} if there is no record. */
  private volatile long storedAccessMillis = NEVER;

  /** Present from the first use on this node until the session ends or is swapped out. */
  private volatile @Nullable Attachment attachment;

  /** Numbers the digest mismatches. It is negated once a complete fetch has covered the last. */
  private volatile short staleMark;

  /** One bit for each {@link WorkQueue}. */
  @GuardedBy("this")
  private byte queues;

  @GuardedBy("this")
  private byte flags;

  /** How far the {@link #floor} is below the generation. */
  @GuardedBy("this")
  private int floorGapMicros;

  Replica(String id) {
    this.id = id;
  }

  /** Returns a {@linkplain #isPacked copy} of a packed tombstone. */
  static Replica packedCopy(String id, SessionState state, long accessedMillis, boolean stored) {
    Replica copy = new Replica(id);
    copy.state = state;
    copy.phase = Phase.TOMBSTONE;
    copy.accessedMillis = accessedMillis;
    copy.storedAccessMillis = stored ? accessedMillis : NEVER;
    copy.setPacked(true);
    return copy;
  }

  private synchronized boolean has(int flag) {
    return (flags & flag) != 0;
  }

  private synchronized void set(int flag, boolean on) {
    flags = (byte) (on ? flags | flag : flags & ~flag);
  }

  /** Whether the table holds this tombstone in packed form, and this object is only to be read. */
  public boolean isPacked() {
    return has(PACKED);
  }

  void setPacked(boolean packed) {
    set(PACKED, packed);
  }

  public String id() {
    return id;
  }

  public SessionState state() {
    return state;
  }

  public Phase phase() {
    return phase;
  }

  public @Nullable SwappedSession swapped() {
    return swapped;
  }

  public @Nullable Attachment attachment() {
    return attachment;
  }

  public synchronized View view() {
    return new View(id, phase, state, swapped);
  }

  /** Whether the session is active and in memory. */
  public boolean isResident() {
    return phase == Phase.ACTIVE && swapped == null;
  }

  public synchronized long generation() {
    return swapped != null ? swapped.generation : state.generation();
  }

  /** Identifies the id and its state; 0 if there is no state. A bucket's digest is their sum. */
  public synchronized long fingerprint() {
    if (swapped == null && state.isEmpty()) {
      return 0;
    }
    return Hashes.combine(swapped != null ? swapped.digest : state.digest(), id.hashCode());
  }

  public synchronized Snapshot snapshot(SessionState part, long nowMillis) {
    return new Snapshot(id, part, lastAccess(nowMillis));
  }

  public synchronized void attach(@Nullable Attachment session) {
    attachment = session;
  }

  // Only the table changes these, because its digests and counts must follow.

  synchronized void setContent(String id, SessionState state, @Nullable SwappedSession swapped) {
    this.id = id;
    this.state = state;
    this.swapped = swapped;
  }

  synchronized void setPhase(Phase next) {
    phase = next;
  }

  /** Returns the tombstone that takes this replica's place under its old id. */
  synchronized Replica newTombstone(String oldId) {
    Replica tombstone = new Replica(oldId);
    tombstone.accessedMillis = accessedMillis;
    tombstone.storedAccessMillis = storedAccessMillis;
    tombstone.phase = Phase.TOMBSTONE;
    return tombstone;
  }

  public synchronized void setReusesEndedId(boolean reuses) {
    set(REUSES_ENDED_ID, reuses);
  }

  /** A session that no peer has seen needs no tombstone, unless it has replaced one. */
  public synchronized boolean needsTombstone() {
    return !state.isEmpty() || has(REUSES_ENDED_ID);
  }

  /** For a session that has yet to be sent: the latest generation that is not concurrent. */
  public synchronized long floor() {
    return state.generation() - floorGapMicros;
  }

  public synchronized void setFloor(long floor) {
    floorGapMicros = (int) Math.min(state.generation() - floor, Lineage.CONCURRENT_MICROS);
  }

  // Access times and expiry.

  public long accessedMillis() {
    return accessedMillis;
  }

  public synchronized void recordAccess(long millis) {
    accessedMillis = Math.max(accessedMillis, millis);
  }

  public boolean isKeptAlive() {
    Attachment session = attachment;
    return session != null && session.isKeptAlive();
  }

  public long lastAccess(long nowMillis) {
    return isKeptAlive() ? nowMillis : accessedMillis;
  }

  /** If a timeout has arrived since the swap, returns the longer: either may be the newer. */
  public synchronized long timeoutMillis() {
    long timeout = state.number(Field.TIMEOUT);
    if (swapped == null) {
      return timeout;
    }
    long stored = swapped.timeoutMillis;
    if (state.get(Field.TIMEOUT) == null) {
      return stored;
    }
    return timeout <= 0 || stored <= 0 ? 0 : Math.max(timeout, stored);
  }

  public boolean isOverdue(long nowMillis) {
    long timeout = timeoutMillis();
    return timeout > 0 && nowMillis - accessedMillis >= timeout && !isKeptAlive();
  }

  // Staleness.

  /** Whether the session must be fetched before it is served. */
  public boolean isStale() {
    return staleMark > 0;
  }

  public synchronized void markStale() {
    staleMark = (short) (Math.abs(staleMark) % Short.MAX_VALUE + 1);
  }

  /** Identifies the last mismatch. A fetch covers the one that this returns before it begins. */
  public int staleMark() {
    return staleMark;
  }

  /** Notes a complete fetch of this id. A mismatch since its start keeps the session stale. */
  public synchronized void markFetched(String fetchedId, int coveredMark) {
    if (isStale() && staleMark == coveredMark && id.equals(fetchedId)) {
      staleMark = (short) -coveredMark;
    }
  }

  // Background queues and the store.

  /** Returns true if the replica was not in the queue, in which case the caller must add it. */
  public synchronized boolean markQueued(WorkQueue queue) {
    byte before = queues;
    queues |= queue.bit;
    return queues != before;
  }

  synchronized boolean isQueued(WorkQueue queue) {
    return (queues & queue.bit) != 0;
  }

  public synchronized void clearQueued(WorkQueue queue) {
    queues &= (byte) ~queue.bit;
  }

  /** Whether it is swapped out, and the store has failed to return it. */
  public boolean hasReadFailed() {
    SwappedSession current = swapped;
    return current != null && current.readFailed;
  }

  public boolean isStored() {
    return storedAccessMillis != NEVER;
  }

  /** Whether there is a record, and its access time is behind by more than this. */
  public boolean isStoredAccessBehind(long millis) {
    return isStored()
        && accessedMillis - storedAccessMillis > Math.max(millis, StoredSession.SLACK_MILLIS);
  }

  public synchronized boolean isUnsaved() {
    return has(UNSAVED);
  }

  public synchronized void markUnsaved() {
    set(UNSAVED, true);
  }

  /**
   * Makes the next write compare the state with its record. The record may have been lost to
   * corruption, a restored backup or another node's {@code clearStore}.
   */
  public synchronized void markUnverified() {
    set(UNSAVED, isUnsaved() || swapped == null);
  }

  /** Notes that the store has a record with this access time, and whether it lacks anything. */
  public synchronized void markStored(long recordAccessMillis, boolean incomplete) {
    storedAccessMillis = recordAccessMillis;
    set(UNSAVED, incomplete);
  }

  public synchronized void markRecordRemoved() {
    markStored(NEVER, phase != Phase.REMOVED);
  }

  public synchronized boolean differsFromRecord() {
    return phase != Phase.REMOVED && (isUnsaved() || isStoredAccessBehind(0));
  }

  /**
   * Returns what the store lacks, if anything. The replica counts as saved from now on, so that a
   * change during the write finds that there is a record to update.
   */
  public synchronized @Nullable StoreWrite beginStoreWrite(long nowMillis) {
    if (!differsFromRecord() || (swapped == null && state.isEmpty())) {
      return null;
    }
    markStored(lastAccess(nowMillis), false);
    return new StoreWrite(id, state, storedAccessMillis, phase == Phase.EXPIRED);
  }
}
