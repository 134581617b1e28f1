package dev.baton.core.internal.replica;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Hashes;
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
 *   <li>the session lock. Only an id change holds two: first that of the active replica, and then
 *       that of an inactive one;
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
    URGENT_WRITES;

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

  /** Counts the digest mismatches that no finished fetch has covered. */
  private volatile int staleMarks;

  /** One bit for each {@link WorkQueue}. */
  @GuardedBy("this")
  private byte queues;

  /** Whether the store lacks a part of the state. */
  @GuardedBy("this")
  private boolean unsaved;

  @GuardedBy("this")
  private boolean reusesEndedId;

  Replica(String id) {
    this.id = id;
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
    reusesEndedId = reuses;
  }

  /** A session that no peer has seen needs no tombstone, unless it has replaced one. */
  public synchronized boolean needsTombstone() {
    return !state.isEmpty() || reusesEndedId;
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
    return staleMarks > 0;
  }

  /** Adds marks, or removes those that a fetch has covered, and returns how many are left. */
  public synchronized int addStaleMarks(int count) {
    staleMarks += count;
    return staleMarks;
  }

  // Background queues and the store.

  /** Returns true if the replica was not in the queue, in which case the caller must add it. */
  public synchronized boolean markQueued(WorkQueue queue) {
    byte before = queues;
    queues |= queue.bit;
    return queues != before;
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
    return unsaved;
  }

  public synchronized void markUnsaved() {
    unsaved = true;
  }

  /**
   * Makes the next write compare the state with its record. The record may have been lost to
   * corruption, a restored backup or another node's {@code clearStore}.
   */
  public synchronized void markUnverified() {
    unsaved |= swapped == null;
  }

  /** Notes that the store has a record with this access time, and whether it lacks anything. */
  public synchronized void markStored(long recordAccessMillis, boolean incomplete) {
    storedAccessMillis = recordAccessMillis;
    unsaved = incomplete;
  }

  public synchronized void markRecordRemoved() {
    markStored(NEVER, phase != Phase.REMOVED);
  }

  public synchronized boolean differsFromRecord() {
    return phase != Phase.REMOVED && (unsaved || isStoredAccessBehind(0));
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
