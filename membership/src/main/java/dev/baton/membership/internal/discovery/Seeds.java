package dev.baton.membership.internal.discovery;

import static java.util.stream.Collectors.joining;

import dev.baton.membership.internal.transport.Addresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The configured places to ask. Names go through the JVM's resolver, so hosts files and search
 * domains apply, and so does the JVM's cache. Every address of a name counts.
 */
public final class Seeds {
  private static final int MAX_ADDRESSES_PER_NAME = 256;

  interface Resolver {
    InetAddress[] addressesOf(String name) throws UnknownHostException;
  }

  private final List<Seed> seeds;
  private final Resolver resolver;

  public Seeds(List<InetSocketAddress> configured) {
    this(configured, InetAddress::getAllByName);
  }

  Seeds(List<InetSocketAddress> configured, Resolver resolver) {
    this.resolver = resolver;
    this.seeds = configured.stream().distinct().map(Seed::new).toList();
  }

  /**
   * Hands over the addresses that are known now, and new ones as lookups find them. A slow lookup
   * holds up neither the caller nor another seed.
   */
  void forEach(Executor lookups, Consumer<InetSocketAddress> action) {
    for (Seed seed : seeds) {
      List<InetSocketAddress> known = seed.addresses;
      known.forEach(action);
      if (seed.configured.isUnresolved() && !seed.resolving.get()) {
        lookups.execute(
            () -> seed.resolve(resolver).stream().filter(a -> !known.contains(a)).forEach(action));
      }
    }
  }

  /** Whether some name is being looked up and has no address yet. */
  public boolean isResolving() {
    return seeds.stream().anyMatch(seed -> seed.resolving.get() && seed.addresses.isEmpty());
  }

  /** Lists the seeds that stand for something other than this node; empty if none does. */
  String describeOthers(Predicate<InetSocketAddress> isSelf) {
    return seeds.stream()
        .filter(seed -> seed.addresses.isEmpty() || !seed.addresses.stream().allMatch(isSelf))
        .map(
            seed ->
                Addresses.text(seed.configured)
                    + (seed.addresses.isEmpty() ? " (the name does not resolve)" : ""))
        .collect(joining(", "));
  }

  private static final class Seed {
    final InetSocketAddress configured;
    final AtomicBoolean resolving = new AtomicBoolean();
    volatile List<InetSocketAddress> addresses;

    Seed(InetSocketAddress configured) {
      this.configured = configured;
      this.addresses = configured.isUnresolved() ? List.of() : List.of(configured);
    }

    /** Returns nothing if the lookup fails or runs already; the last addresses then stay in use. */
    List<InetSocketAddress> resolve(Resolver resolver) {
      if (!resolving.compareAndSet(false, true)) {
        return List.of();
      }
      try {
        addresses =
            Arrays.stream(resolver.addressesOf(configured.getHostString()))
                .limit(MAX_ADDRESSES_PER_NAME)
                .map(address -> new InetSocketAddress(address, configured.getPort()))
                .toList();
        return addresses;
      } catch (UnknownHostException e) {
        return List.of();
      } finally {
        resolving.set(false);
      }
    }
  }
}
