package dev.baton.membership.internal.discovery;

import static java.util.stream.Collectors.joining;

import dev.baton.membership.internal.transport.Addresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The configured seed addresses. Names are looked up with the JVM's resolver, so hosts files,
 * search domains and the JVM's cache apply. Every address of a name is used.
 */
public final class Seeds {
  private static final int MAX_ADDRESSES_PER_NAME = 256;

  /** A lookup that takes longer may end too late for a starting node's first discovery. */
  private static final Duration SLOW_LOOKUP = Duration.ofSeconds(1);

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
   * Passes the known addresses to the action now, and new ones as lookups complete. A slow lookup
   * delays neither the caller nor other seeds.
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

  /** Returns the names that have never had an address. */
  List<String> unresolvedNames() {
    return seeds.stream()
        .filter(seed -> seed.addresses.isEmpty())
        .map(seed -> seed.configured.getHostString())
        .toList();
  }

  /** Whether a lookup has failed or been slow before its name first resolved. */
  boolean wasDelayed() {
    return seeds.stream().anyMatch(seed -> seed.delayed);
  }

  /** Lists the seeds other than this node, for a log message. Empty if there are none. */
  String describeOthers(Predicate<InetSocketAddress> isSelf) {
    return seeds.stream()
        .filter(seed -> seed.addresses.isEmpty() || !seed.addresses.stream().allMatch(isSelf))
        .map(
            seed ->
                Addresses.format(seed.configured)
                    + (seed.addresses.isEmpty() ? " (the name does not resolve)" : ""))
        .collect(joining(", "));
  }

  private static final class Seed {
    final InetSocketAddress configured;
    final AtomicBoolean resolving = new AtomicBoolean();
    volatile List<InetSocketAddress> addresses;
    volatile boolean delayed;

    Seed(InetSocketAddress configured) {
      this.configured = configured;
      this.addresses = configured.isUnresolved() ? List.of() : List.of(configured);
    }

    /** If the lookup fails or is already running, returns nothing and keeps the old addresses. */
    List<InetSocketAddress> resolve(Resolver resolver) {
      if (!resolving.compareAndSet(false, true)) {
        return List.of();
      }
      long startedNanos = System.nanoTime();
      try {
        InetAddress[] found = resolver.addressesOf(configured.getHostString());
        if (addresses.isEmpty() && System.nanoTime() - startedNanos > SLOW_LOOKUP.toNanos()) {
          delayed = true;
        }
        addresses =
            Arrays.stream(found)
                .limit(MAX_ADDRESSES_PER_NAME)
                .map(address -> new InetSocketAddress(address, configured.getPort()))
                .toList();
        return addresses;
      } catch (UnknownHostException e) {
        if (addresses.isEmpty()) {
          delayed = true;
        }
        return List.of();
      } finally {
        resolving.set(false);
      }
    }
  }
}
