package dev.baton.core.internal.session;

import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.SessionRecordStore;
import dev.baton.core.internal.storage.StoreConfig;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The work on one store, from its loading to its closing, in the order that it must have. Its
 * methods need {@link PersistenceManager}'s lock.
 */
final class Keeper {
  private static final Logger LOG = LoggerFactory.getLogger(Keeper.class);

  final PersistencePolicy policy;
  final SessionRecordStore vault;
  final Loader loader;
  final WriteBehind writer;
  final SwapOut swapOut;
  final SwapIn swapIn;

  /** Asks for {@link #doUrgentWork} on another thread. */
  final Runnable hurry;

  /** Safe for any thread to read. */
  volatile boolean loaded;

  private final SessionHost host;
  private final StoreConfig persistence;
  private final List<Replica> adopted = new ArrayList<>();
  private boolean backingUp;

  Keeper(SessionHost host, StoreConfig persistence, Runnable hurry) {
    this.host = host;
    this.hurry = hurry;
    this.persistence = persistence;
    this.policy = persistence.policy();
    this.vault =
        new SessionRecordStore(
            host.application.name(), persistence, host.counters, host.environment.ticker());
    this.loader = new Loader(host);
    this.writer = new WriteBehind(host, vault, policy, hurry);
    this.swapOut = new SwapOut(host, policy, writer);
    this.swapIn = new SwapIn(host, vault, hurry);
  }

  /** Returns whether it has loaded the store just now. */
  boolean loadOnce() throws IOException {
    if (loaded || !policy.usesStore()) {
      return false;
    }
    long start = host.now();
    int before = host.table.active();
    loader.load(vault, policy);
    loaded = true;
    if (host.table.active() > before) {
      LOG.info(
          "{}: {} session(s) loaded from {} in {} ms",
          host.application.name(),
          host.table.active() - before,
          persistence.location(),
          host.now() - start);
    }
    return true;
  }

  void doDueWork() throws IOException {
    if (!vault.isWorthTrying()) {
      return;
    }
    swapIn.tellEnds();
    if (!vault.isHealthy()) {
      writer.prune();
      vault.probe();
    }
    // Sessions that changed while backups were off are in no queue.
    boolean backUp = policy.maxIdleBackup >= 0;
    if (backUp && !backingUp) {
      host.table.forEach(writer::reviewLocking);
    }
    backingUp = backUp;
    if (loadOnce()) {
      host.peers.announceSessions();
    }
    try {
      writer.writeDue();
    } finally {
      swapIn.loadSummoned();
    }
    swapOut.run();
  }

  void doUrgentWork() throws IOException {
    swapIn.tellEnds();
    if (vault.isWorthTrying() && loaded) {
      writer.writeUrgent();
      swapIn.loadSummoned();
      if (swapOut.isPressed()) {
        swapOut.run();
      }
    }
  }

  void load() throws IOException {
    loader.load(vault, policy);
    loaded = true;
    host.peers.announceSessions();
    int limit = policy.maxActiveSessions;
    for (Replica replica : host.table.swapped()) {
      if (limit < 0 || host.table.resident() < limit) {
        swapIn.load(replica);
      }
    }
  }

  void unload() throws IOException {
    swapOut.all();
    writer.writeAll();
  }

  void clear() throws IOException {
    vault.clear();
    loader.cleared();
    backingUp = false;
  }

  /** Writes and swaps as it goes, since an import may be larger than the heap. */
  void keepAdopted(Replica replica) throws IOException {
    adopted.add(replica);
    if (adopted.size() % SessionRecordStore.BATCH == 0) {
      writeAdopted();
      swapOut.run();
    }
  }

  void mark(String name) throws IOException {
    host.peers.announceSessions();
    writeAdopted();
    vault.mark(name);
  }

  private void writeAdopted() throws IOException {
    writer.write(adopted);
    adopted.clear();
  }

  void stopping() throws IOException {
    if (policy.saveOnRestart) {
      swapOut.passivateAll();
      host.table.forEach(WriteBehind::distrust);
      writer.writeAll();
    }
  }

  void close() throws IOException {
    try {
      saveAtStop();
    } catch (IOException e) {
      LOG.error(
          "{} stops without having saved its sessions. Those that no other node holds are lost.",
          host.application.name());
    } finally {
      vault.close();
    }
  }

  private void saveAtStop() throws IOException {
    if (policy.saveOnRestart) {
      writer.writeAll();
      return;
    }
    writer.writeDue();
    if (!persistence.shared()) {
      writer.removeBackups();
    }
  }
}
