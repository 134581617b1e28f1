package dev.baton.core.internal.persistence;

import dev.baton.core.internal.attribute.ValueCoder;
import dev.baton.core.internal.live.SessionObserver;
import dev.baton.core.internal.live.SwappedSessionEnds;
import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.replica.Replica;
import dev.baton.core.internal.replica.Replica.Phase;
import dev.baton.core.internal.replica.ReplicaListener;
import dev.baton.core.internal.replica.ReplicaTable;
import dev.baton.core.internal.replica.Replicator;
import dev.baton.core.internal.state.SessionState;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.core.internal.update.Merger;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sequences the work on one store, from loading to closing. The methods that throw {@link
 * IOException} run under {@link PersistenceManager}'s lock.
 */
public final class StoreWorker implements ReplicaListener {

  private static final Logger LOG = LoggerFactory.getLogger(StoreWorker.class);

  private final String application;
  private final StoreConfig config;
  private final PersistencePolicy policy;
  private final Runnable requestFlush;
  private final NodeEnvironment environment;
  private final ReplicaTable table;
  private final Replicator replicator;
  private final ValueCoder coder;
  private final SwappedSessionEnds swappedEnds;
  private final SessionRecordStore store;
  private final StoreLoader loader;
  private final WriteBehind writer;
  private final SwapOut swapOut;
  private final SwapIn swapIn;
  private final List<Replica> imported = new ArrayList<>();
  private volatile boolean loaded;
  private boolean backingUp;

  /** Whether the store has been cleared or unused since the packed tombstones were written. */
  private boolean lacksTombstones;

  public StoreWorker(
      String application,
      StoreConfig config,
      Runnable requestFlush,
      NodeEnvironment environment,
      ReplicaTable table,
      Replicator replicator,
      Merger merger,
      ValueCoder coder,
      SessionObserver observer,
      SwappedSessionEnds swappedEnds,
      Counters counters) {
    this.application = application;
    this.config = config;
    this.policy = config.policy();
    this.requestFlush = requestFlush;
    this.environment = environment;
    this.table = table;
    this.replicator = replicator;
    this.coder = coder;
    this.swappedEnds = swappedEnds;
    this.store = new SessionRecordStore(application, config, counters, environment.ticker());
    this.loader = new StoreLoader(environment, table, merger);
    this.writer =
        new WriteBehind(environment, table, merger, store, policy, swappedEnds, requestFlush);
    this.swapOut = new SwapOut(environment.ticker(), table, policy, writer, observer, counters);
    this.swapIn = new SwapIn(environment.ticker(), table, merger, store);
    swappedEnds.connect(store, requestFlush);
    table.setListener(this);
  }

  @Override
  public void changed(Replica replica, SessionState before) {
    writer.changed(replica, before);
  }

  @Override
  public void accessed(Replica replica) {
    if (replica.isStored()) {
      writer.enqueueIfNeeded(replica);
    }
  }

  @Override
  public void removed(Replica replica) {
    writer.removed(replica);
  }

  @Override
  public void becameResident() {
    if (loaded && swapOut.isUrgent()) {
      requestFlush.run();
    }
  }

  @Override
  public void swapInRequested(Replica replica) {
    swapIn.enqueue(replica);
    requestFlush.run();
  }

  SessionRecordStore store() {
    return store;
  }

  SwapIn swapIn() {
    return swapIn;
  }

  boolean isLoaded() {
    return loaded;
  }

  int pendingWrites() {
    return writer.pendingWrites();
  }

  long oldestLoadedAccessMillis() {
    return loader.oldestAccessMillis();
  }

  boolean isOverLimit(double partOfOvershoot) {
    return store.isHealthy()
        && swapOut.isUrgent()
        && table.resident() >= policy.maxActiveSessions + partOfOvershoot * swapOut.overshoot();
  }

  /** Returns whether this call has loaded the store. */
  boolean loadOnce() throws IOException {
    if (loaded || !policy.usesStore()) {
      return false;
    }
    long start = environment.now();
    int before = table.active();
    loader.load(store, policy.swaps());
    loaded = true;
    if (table.active() > before) {
      LOG.info(
          "{}: {} session(s) loaded from {} in {} ms",
          application,
          table.active() - before,
          config.location(),
          environment.now() - start);
    }
    return true;
  }

  void doDueWork() throws IOException {
    if (!store.isAvailable()) {
      return;
    }
    swappedEnds.flush();
    if (!store.isHealthy()) {
      writer.prune();
      store.probe();
    }
    // Sessions that changed while backups were off are in no queue.
    boolean backUp = policy.maxIdleBackup >= 0;
    if (backUp && !backingUp) {
      table.forEach(writer::enqueueIfNeeded);
    }
    backingUp = backUp;
    lacksTombstones |= !policy.usesStore();
    if (backUp && lacksTombstones) {
      writer.writePacked();
      lacksTombstones = false;
    }
    if (loadOnce()) {
      replicator.announceSessions();
    }
    try {
      writer.writeDue();
    } finally {
      swapIn.loadRequested();
    }
    swapOut.run();
  }

  void doUrgentWork() throws IOException {
    swappedEnds.flush();
    if (store.isAvailable() && loaded) {
      writer.writeUrgent();
      swapIn.loadRequested();
      if (swapOut.isUrgent()) {
        swapOut.run();
      }
    }
  }

  void load() throws IOException {
    loader.load(store, policy.swaps());
    loaded = true;
    replicator.announceSessions();
    int limit = policy.maxActiveSessions;
    for (Replica replica : table.select(r -> r.phase() == Phase.ACTIVE && r.swapped() != null)) {
      if (limit < 0 || table.resident() < limit) {
        swapIn.load(replica, Replica::isResident);
      }
    }
  }

  void unload() throws IOException {
    swapOut.all();
    writer.writeAll();
    writer.writePacked();
  }

  void clear() throws IOException {
    store.clear();
    table.forEach(loader::recordRemoved);
    backingUp = false;
    lacksTombstones = true;
  }

  /** Writes and swaps in batches, since an import may be larger than the heap. */
  void importSession(ImportedSession session) throws IOException {
    imported.add(loader.merge(session.toSnapshot(environment, coder)));
    if (imported.size() % SessionRecordStore.BATCH == 0) {
      writeImported();
      swapOut.run();
    }
  }

  void mark(String name) throws IOException {
    replicator.announceSessions();
    writeImported();
    store.mark(name);
  }

  private void writeImported() throws IOException {
    writer.write(imported);
    imported.clear();
  }

  void stopping() throws IOException {
    if (policy.saveOnRestart) {
      table.forEach(replica -> SwapOut.passivate(replica, Long.MAX_VALUE));
      table.forEach(Replica::markUnverified);
      writer.writeAll();
      writer.writePacked();
    }
  }

  void close() throws IOException {
    try {
      if (policy.saveOnRestart) {
        writer.writeAll();
      } else {
        writer.writeDue();
        if (!config.shared()) {
          writer.removeBackups();
        }
      }
    } catch (IOException e) {
      LOG.error(
          "{} stopped without saving its sessions. Those that no other node holds are lost.",
          application);
    } finally {
      store.close();
    }
  }
}
