package dev.baton.runtime.internal.node;

import dev.baton.core.internal.session.ApplicationConfig;
import dev.baton.core.internal.stats.Counters;
import dev.baton.core.internal.storage.PersistencePolicy;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.peer.PeerStatus;
import dev.baton.runtime.internal.settings.NodeSettings;
import dev.baton.runtime.internal.settings.Settings;
import dev.baton.runtime.internal.store.StoreFactory;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;

/** One JVM's member of the cluster. It serves any number of applications. */
public final class Node implements AutoCloseable {
  private final NodeSettings settings;
  private final PeerTopology topology;
  private final TokenApplications tokenApplications;
  private final List<Application> applications = new CopyOnWriteArrayList<>();

  /**
   * Starts the node. After a failure nothing is left running.
   *
   * @throws IOException that names the setting to fix
   */
  public Node(NodeSettings settings) throws IOException {
    this.settings = settings;
    // The topology decides how nodes share sessions, and this is the one place that chooses it.
    this.topology = new PeerTopology(settings);
    this.tokenApplications = new TokenApplications(topology);
  }

  /**
   * Loads an application's store and starts to share its sessions, which can be served at once.
   *
   * @param loader the context class loader for the application's listeners
   */
  public Application deploy(
      ApplicationConfig config,
      Settings given,
      PersistencePolicy persistence,
      StoreFactory stores,
      ClassLoader loader) {

    ReplicatedSessions tokens =
        given.signIn().isOn()
            ? tokenApplications.acquire(config.name(), given, persistence, stores)
            : null;
    try {
      StoreConfig store = stores.create(given.store(), config.name(), persistence);
      Application application =
          new Application(given, topology.open(config, given.policy(), store, loader), tokens);
      application
          .replication()
          .every(OwnershipLog.PERIOD, new OwnershipLog(config.name(), application::ownership));
      applications.add(application);
      return application;
    } catch (RuntimeException e) {
      tokenApplications.release(tokens);
      throw e;
    }
  }

  /** Saves an application's sessions, hands them over to the peers, and stops serving them. */
  public void undeploy(Application application) {
    applications.remove(application);
    try {
      application.replication().close();
    } finally {
      tokenApplications.release(application.tokenRecords);
    }
  }

  /** Returns a snapshot, in the order of deployment. */
  public List<Application> applications() {
    return List.copyOf(applications);
  }

  public boolean isSafeToStop() {
    return applications.stream().allMatch(Application::isSafeToStop);
  }

  public NodeSettings settings() {
    return settings;
  }

  public Counters counters() {
    return topology.counters();
  }

  /** Throws {@code SessionUnavailableException} if the network thread does not respond. */
  public List<PeerStatus> peers() {
    return topology.peers();
  }

  /** The address at which peers reach the data port. It also names the node in logs. */
  public String address() {
    return topology.address();
  }

  @Override
  public String toString() {
    return "node %s of cluster \"%s\" (%s discovery on port %d)"
        .formatted(
            address(),
            settings.membership().clusterName(),
            settings.membership().discovery().name().toLowerCase(Locale.ROOT),
            topology.membershipPort());
  }

  /** Leaves the cluster. Undeploy the applications first, so that they can hand over. */
  @Override
  public void close() {
    topology.close();
  }
}
