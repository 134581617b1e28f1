package dev.baton.membership.internal.discovery;

import dev.baton.membership.internal.transport.Strangers;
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
 * Asks the seeds and the members, over TLS. It stands in for JGroups' TCPPING, which stops looking
 * up a name once it has resolved, and for DNS_PING, which blocks a round on its lookup.
 */
public final class SeedPing extends PatientPing {
  private final Seeds seeds;
  private final Strangers strangers;
  private final int maxFormerMembers;

  /** Present and former members, the longest unseen first. Guarded by itself. */
  private final Set<InetSocketAddress> met = new LinkedHashSet<>();

  /** The bound and the advertised address. */
  private final Set<InetSocketAddress> own = ConcurrentHashMap.newKeySet();

  /** Seeds that led back here. They are still asked: a balancer may lead elsewhere next time. */
  private final Set<InetSocketAddress> aliases = ConcurrentHashMap.newKeySet();

  /**
   * Makes the protocol.
   *
   * @param maxFormerMembers how many former members to go on asking, so that a partition heals even
   *     if one side holds no living seed
   */
  public SeedPing(
      Seeds seeds, int maxFormerMembers, Strangers strangers, BooleanSupplier handshaking) {
    super(() -> handshaking.getAsBoolean() || seeds.isResolving());
    this.seeds = seeds;
    this.maxFormerMembers = maxFormerMembers;
    this.strangers = strangers;
  }

  @Override
  public void start() throws Exception {
    super.start();
    own.add(new InetSocketAddress(transport.getBindAddr(), transport.getBindPort()));
    own.add(socketAddress(transport.localPhysicalAddress()));
  }

  @Override
  protected void sendMcastDiscoveryRequest(Message request) {
    Set<InetSocketAddress> asked = ConcurrentHashMap.newKeySet();
    Consumer<InetSocketAddress> ask =
        target -> {
          if (!own.contains(target) && !strangers.recentlyRefused(target) && asked.add(target)) {
            down_prot.down(request.copy(true, true).setDest(new IpAddress(target)));
          }
        };
    seeds.forEach(timer::execute, ask);
    membersMet().forEach(ask);
  }

  private List<InetSocketAddress> membersMet() {
    View current = view;
    List<Address> members = current == null ? List.of() : current.getMembers();
    synchronized (met) {
      for (Address member : members) {
        PhysicalAddress address = transport.getPhysicalAddressFromCache(member);
        if (address != null) {
          met.remove(socketAddress(address));
          met.add(socketAddress(address));
        }
      }
      while (met.size() > members.size() + maxFormerMembers) {
        met.remove(met.iterator().next());
      }
      return List.copyOf(met);
    }
  }

  @Override
  void heardSelf(Message request) {
    if (request.getDest() instanceof PhysicalAddress alias) {
      aliases.add(socketAddress(alias));
    }
  }

  @Override
  public @Nullable String adviceWhenAlone() {
    String others = seeds.describeOthers(seed -> own.contains(seed) || aliases.contains(seed));
    return others.isEmpty()
        ? null
        : "None of its peers lets it in: "
            + others
            + ". Check that they run with the same secret and clusterName,"
            + " that no firewall blocks the port in either direction, and"
            + " that they can reach this node's advertiseAddress.";
  }

  private static InetSocketAddress socketAddress(PhysicalAddress address) {
    return new InetSocketAddress(address.getIpAddress(), address.getPort());
  }
}
