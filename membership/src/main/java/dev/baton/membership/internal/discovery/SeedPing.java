package dev.baton.membership.internal.discovery;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.baton.membership.internal.transport.AuthFailureLog;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.PhysicalAddress;
import org.jgroups.View;
import org.jgroups.stack.IpAddress;
import org.jspecify.annotations.Nullable;

/**
 * Sends discovery requests over TLS to the seeds and to known members. It replaces JGroups'
 * TCPPING, which resolves each name only once, and DNS_PING, which blocks during a lookup.
 */
public final class SeedPing extends DiscoveryProtocol {
  private final Seeds seeds;
  private final SeedWait seedWait;
  private final AuthFailureLog authFailures;
  private final int maxFormerMembers;

  /** Current and former members, least recently seen first. */
  @GuardedBy("itself")
  private final Set<InetSocketAddress> knownMembers = new LinkedHashSet<>();

  /** The bound and the advertised address. */
  private final Set<InetSocketAddress> ownAddresses = ConcurrentHashMap.newKeySet();

  /** Seeds that led to this node. They stay in use: a load balancer may pick a peer next time. */
  private final Set<InetSocketAddress> aliases = ConcurrentHashMap.newKeySet();

  /**
   * Keeps contacting up to {@code maxFormerMembers} former members, so that a partition heals even
   * if one side has no running seed.
   */
  public SeedPing(
      Seeds seeds, int maxFormerMembers, AuthFailureLog authFailures, BooleanSupplier handshaking) {
    super(() -> handshaking.getAsBoolean() || seeds.isResolving());
    this.seeds = seeds;
    this.seedWait = new SeedWait(seeds, this::isSelf, System::nanoTime);
    this.maxFormerMembers = maxFormerMembers;
    this.authFailures = authFailures;
  }

  @Override
  public void start() throws Exception {
    super.start();
    ownAddresses.add(new InetSocketAddress(transport.getBindAddr(), transport.getBindPort()));
    ownAddresses.add(socketAddress(transport.localPhysicalAddress()));
  }

  @Override
  protected void sendMcastDiscoveryRequest(Message request) {
    Set<InetSocketAddress> contacted = ConcurrentHashMap.newKeySet();
    Consumer<InetSocketAddress> contact =
        target -> {
          if (!ownAddresses.contains(target)
              && !authFailures.recentlyFailed(target)
              && contacted.add(target)) {
            down_prot.down(request.copy(true, true).setDest(new IpAddress(target)));
          }
        };
    seeds.forEach(timer::execute, contact);
    updateKnownMembers().forEach(contact);
  }

  private List<InetSocketAddress> updateKnownMembers() {
    View current = view;
    List<Address> members = current == null ? List.of() : current.getMembers();
    synchronized (knownMembers) {
      for (Address member : members) {
        PhysicalAddress address = transport.getPhysicalAddressFromCache(member);
        if (address != null) {
          knownMembers.remove(socketAddress(address));
          knownMembers.add(socketAddress(address));
        }
      }
      while (knownMembers.size() > members.size() + maxFormerMembers) {
        knownMembers.remove(knownMembers.iterator().next());
      }
      return List.copyOf(knownMembers);
    }
  }

  @Override
  void onOwnRequest(Message request) {
    if (request.getDest() instanceof PhysicalAddress alias) {
      aliases.add(socketAddress(alias));
    }
  }

  private boolean isSelf(InetSocketAddress seed) {
    return ownAddresses.contains(seed) || aliases.contains(seed);
  }

  @Override
  public boolean isSearching() {
    return !seedWait.isOver();
  }

  @Override
  public @Nullable String adviceWhenAlone() {
    String others = seeds.describeOthers(this::isSelf);
    return others.isEmpty()
        ? null
        : "It cannot join any of its peers: "
            + others
            + ". Check that they run with the same secret and clusterName,"
            + " that no firewall blocks the port in either direction, and"
            + " that they can reach this node's advertiseAddress.";
  }

  private static InetSocketAddress socketAddress(PhysicalAddress address) {
    return new InetSocketAddress(address.getIpAddress(), address.getPort());
  }
}
