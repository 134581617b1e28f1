package dev.baton.membership.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.baton.membership.internal.discovery.MulticastPing;
import dev.baton.membership.internal.discovery.PatientPing;
import dev.baton.membership.internal.discovery.SeedPing;
import dev.baton.membership.internal.discovery.Seeds;
import dev.baton.membership.internal.host.JGroupsLog;
import dev.baton.membership.internal.host.Threads;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.membership.internal.transport.Strangers;
import dev.baton.membership.internal.transport.Strangers.Presence;
import dev.baton.membership.internal.transport.TlsSockets;
import dev.baton.membership.internal.transport.TlsTransport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jgroups.JChannel;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This node's place in the cluster. JGroups runs on threads of its own from its first line, so that
 * it sees nothing of the caller's class loader, and so that the caller's wait can have a limit.
 */
public final class Membership implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final Duration JOIN_LIMIT = Duration.ofSeconds(60);
  private static final Duration LEAVE_LIMIT = Duration.ofSeconds(3);
  private static final Duration THREAD_STOP_LIMIT = Duration.ofSeconds(2);

  /** Only a seed list can miss living nodes; the other ways of discovery name them all. */
  private static final int MAX_FORMER_MEMBERS_OF_STATIC = 64;

  private final Endpoints endpoints;
  private final ClusterIdentity identity;
  private final Views views;
  private final Threads threads = new Threads();
  private final Strangers strangers;
  private final TlsSockets sockets;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable JChannel channel;
  private volatile int port;

  private Membership(
      MembershipConfig config, ClusterIdentity identity, Consumer<List<Member>> onView) {
    this.endpoints = new Endpoints(config);
    this.identity = identity;
    this.views = new Views(onView);
    this.strangers =
        new Strangers(
            endpoints.isLocal() ? Presence.EXPECTED : Presence.UNEXPECTED, System::nanoTime);
    this.sockets = new TlsSockets(identity.sslContext(), threads, strangers);
  }

  /**
   * Joins the cluster, or founds it, and returns once {@code onView} has had the first view. After
   * a failure nothing is left running.
   *
   * @param onView gets the members, this node included, at every change; one call at a time, and it
   *     must not block
   * @throws java.net.BindException if a port or address cannot be bound
   */
  public static Membership join(
      MembershipConfig config, ClusterIdentity identity, Member self, Consumer<List<Member>> onView)
      throws IOException {
    if (self.dataAddress().isUnresolved()) {
      throw new IllegalArgumentException(
          "The data address " + Addresses.text(self.dataAddress()) + " must be resolved.");
    }
    var membership = new Membership(config, identity, onView);
    try {
      membership.awaitConnected(self);
      return membership;
    } catch (IOException | RuntimeException e) {
      membership.close();
      throw e;
    }
  }

  private void awaitConnected(Member self) throws IOException {
    var task = new FutureTask<>(() -> connect(self));
    threads.newThread(task, "join").start();
    try {
      port = task.get(JOIN_LIMIT.toMillis(), MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while joining the cluster.");
    } catch (TimeoutException e) {
      throw new IOException("Could not join the cluster in " + JOIN_LIMIT.toSeconds() + " s.", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      if (e.getCause() instanceof IllegalArgumentException cause) {
        throw cause;
      }
      throw new IOException("Could not join the cluster: " + e.getCause(), e);
    }
  }

  /** Returns the bound port. */
  private int connect(Member self) throws Exception {
    try {
      JGroupsLog.install();
      InetSocketAddress bound = sockets.listen(endpoints.firstToBind(), endpoints.lastPortToBind());
      InetSocketAddress advertised = endpoints.advertised(bound);
      PatientPing discovery = discovery(bound);
      var transport = new TlsTransport(sockets, threads, bound, advertised);
      var opened = new JChannel(Protocols.stack(transport, discovery));
      channel = opened;
      opened.name(Addresses.text(advertised)).setReceiver(views);
      opened.addAddressGenerator(() -> MemberAddresses.of(self));
      opened.connect(endpoints.config().clusterName());
      if (!endpoints.isLocal()) {
        watchForSolitude(transport, discovery);
      }
      return bound.getPort();
    } finally {
      if (closed.get()) {
        release(); // the caller gave up, perhaps before there was anything to close
      }
    }
  }

  private PatientPing discovery(InetSocketAddress bound) throws IOException {
    Discovery kind = endpoints.config().discovery();
    if (kind == Discovery.MULTICAST) {
      return new MulticastPing(
          endpoints.multicastGroup(), identity.datagramKey(), strangers, sockets::isHandshaking);
    }
    int formerMembers = kind == Discovery.STATIC ? MAX_FORMER_MEMBERS_OF_STATIC : 0;
    return new SeedPing(
        new Seeds(endpoints.seeds(bound)), formerMembers, strangers, sockets::isHandshaking);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the task ends with the channel's timer
  private void watchForSolitude(TlsTransport transport, PatientPing discovery) {
    transport
        .getTimer()
        .scheduleWithFixedDelay(
            () -> views.warnIfAlone(discovery),
            Views.FIRST_ALONE_WARNING.toMillis(),
            Views.ALONE_WARNING_INTERVAL.toMillis(),
            MILLISECONDS);
  }

  /** The bound membership port. */
  public int port() {
    return port;
  }

  /** Leaves the cluster and ends all threads, within five seconds whatever the peers do. */
  @Override
  public void close() {
    if (!closed.compareAndSet(false, true)) {
      return;
    }
    views.close();
    boolean interrupted = Thread.interrupted();
    try {
      Thread leaving = threads.newThread(this::release, "leave");
      leaving.start();
      leaving.join(LEAVE_LIMIT.toMillis());
      sockets.close();
      List<Thread> left = threads.stop(THREAD_STOP_LIMIT);
      if (!left.isEmpty()) {
        LOG.warn("These threads are blocked, perhaps in a name lookup, and end later: {}", left);
      }
    } catch (InterruptedException e) {
      interrupted = true;
      sockets.close();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void release() {
    JChannel opened = channel;
    try {
      if (opened != null) {
        opened.close();
      }
    } finally {
      sockets.close();
    }
  }
}
