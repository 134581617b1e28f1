package dev.baton.membership.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.baton.membership.internal.discovery.DiscoveryProtocol;
import dev.baton.membership.internal.discovery.MulticastPing;
import dev.baton.membership.internal.discovery.SeedPing;
import dev.baton.membership.internal.discovery.Seeds;
import dev.baton.membership.internal.host.JGroupsLog;
import dev.baton.membership.internal.host.MembershipThreads;
import dev.baton.membership.internal.transport.Addresses;
import dev.baton.membership.internal.transport.AuthFailureLog;
import dev.baton.membership.internal.transport.AuthFailureLog.OtherClusters;
import dev.baton.membership.internal.transport.TlsSocketFactory;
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
 * This node's membership of the cluster. Even joining and leaving run on separate threads, so that
 * JGroups never sees the caller's class loader and the caller's wait can time out.
 */
public final class Membership implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final Duration JOIN_TIMEOUT = Duration.ofSeconds(60);
  private static final Duration LEAVE_TIMEOUT = Duration.ofSeconds(3);
  private static final Duration THREAD_STOP_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration SEARCH_POLL_INTERVAL = Duration.ofMillis(250);

  /** For STATIC only: a seed list can omit running nodes, but the other modes find them all. */
  private static final int MAX_FORMER_MEMBERS = 64;

  private final Endpoints endpoints;
  private final ClusterIdentity identity;
  private final ViewListener viewListener;
  private final MembershipThreads threads = new MembershipThreads();
  private final AuthFailureLog authFailures;
  private final TlsSocketFactory sockets;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable JChannel channel;
  private volatile int port;

  private Membership(
      MembershipConfig config, ClusterIdentity identity, Consumer<List<Member>> onView) {
    this.endpoints = new Endpoints(config);
    this.identity = identity;
    this.viewListener = new ViewListener(onView);
    this.authFailures =
        new AuthFailureLog(
            endpoints.isLocal() ? OtherClusters.EXPECTED : OtherClusters.UNEXPECTED,
            System::nanoTime);
    this.sockets = new TlsSocketFactory(identity.sslContext(), threads, authFailures);
  }

  /**
   * Joins or starts the cluster, and returns once {@code onView} has received the first view. A
   * node that is alone, and whose seeds' names have not resolved, gets that view later, within 40
   * seconds. If joining fails, nothing is left running.
   *
   * @param onView receives the members, including this node, after each change. Calls do not
   *     overlap, and must not block
   * @throws java.net.BindException if a port or address cannot be bound
   */
  public static Membership join(
      MembershipConfig config, ClusterIdentity identity, Member self, Consumer<List<Member>> onView)
      throws IOException {
    if (self.dataAddress().isUnresolved()) {
      throw new IllegalArgumentException(
          "The data address " + Addresses.format(self.dataAddress()) + " must be resolved.");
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
      port = task.get(JOIN_TIMEOUT.toMillis(), MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while joining the cluster.");
    } catch (TimeoutException e) {
      throw new IOException("Could not join the cluster in " + JOIN_TIMEOUT.toSeconds() + " s.", e);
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
      DiscoveryProtocol discovery = discovery(bound);
      var transport = new TlsTransport(sockets, threads, bound, advertised);
      var opened = new JChannel(ProtocolStack.create(transport, discovery));
      channel = opened;
      opened.name(Addresses.format(advertised)).setReceiver(viewListener);
      opened.addAddressGenerator(() -> MemberAddresses.of(self));
      opened.connect(endpoints.config().clusterName());
      pollSearch(transport, discovery);
      if (!endpoints.isLocal()) {
        scheduleAloneWarning(transport, discovery);
      }
      return bound.getPort();
    } finally {
      if (closed.get()) {
        closeChannel(); // The caller gave up, possibly before there was a channel to close.
      }
    }
  }

  private DiscoveryProtocol discovery(InetSocketAddress bound) throws IOException {
    Discovery kind = endpoints.config().discovery();
    if (kind == Discovery.MULTICAST) {
      return new MulticastPing(
          endpoints.multicastGroup(), identity.datagramKey(), authFailures, sockets::isHandshaking);
    }
    int formerMembers = kind == Discovery.STATIC ? MAX_FORMER_MEMBERS : 0;
    return new SeedPing(
        new Seeds(endpoints.seeds(bound)), formerMembers, authFailures, sockets::isHandshaking);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the channel's timer.
  private void scheduleAloneWarning(TlsTransport transport, DiscoveryProtocol discovery) {
    transport
        .getTimer()
        .scheduleWithFixedDelay(
            () -> viewListener.warnIfAlone(discovery),
            ViewListener.FIRST_ALONE_WARNING.toMillis(),
            ViewListener.ALONE_WARNING_INTERVAL.toMillis(),
            MILLISECONDS);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the channel's timer.
  private void pollSearch(TlsTransport transport, DiscoveryProtocol discovery) {
    if (!viewListener.endSearch(discovery)) {
      transport
          .getTimer()
          .schedule(
              () -> pollSearch(transport, discovery),
              SEARCH_POLL_INTERVAL.toMillis(),
              MILLISECONDS);
    }
  }

  /** The bound membership port. */
  public int port() {
    return port;
  }

  /** Leaves the cluster and stops all threads. Takes at most five seconds, whatever peers do. */
  @Override
  public void close() {
    if (!closed.compareAndSet(false, true)) {
      return;
    }
    viewListener.close();
    boolean interrupted = Thread.interrupted();
    try {
      Thread leaving = threads.newThread(this::closeChannel, "leave");
      leaving.start();
      leaving.join(LEAVE_TIMEOUT.toMillis());
      sockets.close();
      List<Thread> blocked = threads.stop(THREAD_STOP_TIMEOUT);
      if (!blocked.isEmpty()) {
        LOG.warn(
            "Threads are still blocked, possibly in a DNS lookup, and will end later: {}", blocked);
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

  private void closeChannel() {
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
