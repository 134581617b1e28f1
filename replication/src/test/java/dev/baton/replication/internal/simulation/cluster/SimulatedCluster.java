package dev.baton.replication.internal.simulation.cluster;

import dev.baton.core.internal.replica.SessionLock;
import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.stats.Counter;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.simulation.checker.Invariant;
import dev.baton.replication.internal.simulation.checker.InvariantChecker;
import dev.baton.replication.internal.simulation.cluster.FaultLog.Fault;
import dev.baton.replication.internal.simulation.cluster.FaultLog.Kind;
import dev.baton.replication.internal.sync.ReplicationPolicy;
import dev.baton.replication.internal.wire.WireFormat;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A cluster of real protocol code on one thread, and the faults that can be injected. All
 * randomness comes from one seed. Times are simulated milliseconds since the start, unless their
 * name says micros.
 */
public final class SimulatedCluster {
  public final Scheduler scheduler = new Scheduler();
  public final SplittableRandom random;
  public final SimulatedNetwork network = new SimulatedNetwork(this);
  public final InvariantChecker checker = new InvariantChecker(this);
  public final List<SimulatedNode> alive = new ArrayList<>();

  /** Every application that has been opened, closed ones too. */
  public final List<SimulatedApplication> apps = new ArrayList<>();

  public final FaultLog faults = new FaultLog(scheduler);

  public long healedAt = Long.MIN_VALUE;

  public final List<String> warnings = new ArrayList<>();

  public ReplicationPolicy policy = new ReplicationPolicy(true, 1);

  /** The store, if any, of the shop on a host. Another application passes {@code -1 - host}. */
  public IntFunction<@Nullable StoreConfig> stores = host -> null;

  /** An error that the test has caused, identified by a part of its text. */
  public @Nullable String expectedError;

  public @Nullable PrintStream trace;
  public boolean tracesFrames;

  /** The furthest that the clock of any node so far was ahead at its start. */
  public long maxSkewMillis = Long.MIN_VALUE;

  private final List<String> errors = new ArrayList<>();
  private int started;
  private long digest;

  public SimulatedCluster(long seed) {
    random = new SplittableRandom(seed);
  }

  public long now() {
    return scheduler.micros() / 1000;
  }

  public void after(long millis, Runnable task) {
    scheduler.after(millis * 1000, task);
  }

  public void run(long millis) {
    runUntil(() -> false, millis);
  }

  /** Returns whether the condition came true in time. */
  public boolean runUntil(BooleanSupplier condition, long limitMillis) {
    long limitMicros = scheduler.micros() + limitMillis * 1000;
    LogCapture.during(
        this::logged,
        () -> {
          boolean more = true;
          while (more && !condition.getAsBoolean()) {
            more = scheduler.step(limitMicros);
            checker.pending.look();
          }
        });
    Invariant.NO_ERRORS.check(errors.isEmpty(), errors::toString);
    return condition.getAsBoolean();
  }

  private void logged(LogRecord record) {
    trace(() -> "  " + record.getLevel() + " " + record.getMessage());
    if (expectedError != null && record.getMessage().contains(expectedError)) {
      warnings.add(record.getMessage());
    } else if (record.getLevel().equals(Level.SEVERE) || record.getThrown() != null) {
      errors.add(record.getMessage() + ": " + record.getThrown());
    } else if (record.getLevel().equals(Level.WARNING)) {
      warnings.add(record.getMessage());
    }
  }

  public void trace(Supplier<String> event) {
    if (trace != null) {
      trace.printf("%10.3f %s%n", scheduler.micros() / 1000.0, event.get());
    }
  }

  public void digest(long value) {
    digest = Hashes.combine(Hashes.combine(digest, value), scheduler.micros());
  }

  /** A hash of every frame and every reply so far, and of the time of each. */
  public long digest() {
    return digest;
  }

  public @Nullable SimulatedNode on(int host) {
    return alive.stream().filter(node -> node.host == host).findAny().orElse(null);
  }

  public List<SimulatedApplication> openApps() {
    return apps.stream().filter(SimulatedApplication::isOpen).toList();
  }

  public List<SimulatedApplication> openApps(String name) {
    return apps.stream().filter(app -> app.isOpen() && app.name.equals(name)).toList();
  }

  public List<SimulatedApplication> apps(String name) {
    return apps.stream().filter(app -> app.name.equals(name)).toList();
  }

  /** Whether the settings turn ownership on. */
  public boolean takesOwnership() {
    return policy.sessionLock() != SessionLock.OFF;
  }

  public long lockWaitMillis() {
    return policy.sessionLockWait().toMillis();
  }

  /** Whether ownership must have been on for this node from then until now. */
  public boolean expectsOwnership(SimulatedNode node, long since) {
    return takesOwnership()
        && node.wireVersion >= WireFormat.OWNERSHIP_VERSION
        && node.reachabilities.values().stream()
            .noneMatch(other -> other.mayTurnOwnershipOff(since));
  }

  /** When no node has a reason any more to distrust another. */
  public long probationEnd() {
    return alive.stream()
        .flatMap(node -> node.reachabilities.values().stream())
        .mapToLong(Reachability::probationEnd)
        .max()
        .orElse(0);
  }

  /** Sums a counter over all nodes, or all applications, that there have been. */
  public long count(Counter counter) {
    if (counter.scope == Counter.Scope.NODE) {
      return apps.stream()
          .map(app -> app.node)
          .distinct()
          .mapToLong(node -> node.engine.counters().get(counter))
          .sum();
    }
    return apps.stream()
        .filter(app -> app.opened.isDone())
        .mapToLong(app -> app.count(counter))
        .sum();
  }

  /**
   * Starts a process, with no application yet.
   *
   * @param discovers false if it does not find the others at first, as nodes that start together do
   */
  public SimulatedNode start(int host, long skewMillis, boolean discovers) {
    return start(host, skewMillis, discovers, WireFormat.NEWEST_VERSION);
  }

  public SimulatedNode start(int host, long skewMillis, boolean discovers, int wireVersion) {
    SimulatedNode node = new SimulatedNode(this, host, ++started, skewMillis, wireVersion);
    trace(
        () ->
            node
                + " starts as "
                + node.member.id()
                + ", clock "
                + skewMillis
                + " ms ahead, version "
                + wireVersion);
    maxSkewMillis = Math.max(maxSkewMillis, skewMillis);
    List<SimulatedNode> contacts = new ArrayList<>();
    for (SimulatedNode other : alive) {
      node.reachabilities.put(other, new Reachability(node, other));
      other.reachabilities.put(node, new Reachability(other, node));
      if (discovers && other.isRunning() && network.isClear(node, other)) {
        contacts.add(other);
      }
    }
    alive.add(node);
    faults.begin(Kind.START).end();
    if (!contacts.isEmpty()) {
      join(node, contacts.get(random.nextInt(contacts.size())));
    }
    announceView(node);
    node.every(Reachability.STEP_MILLIS, () -> stepReachabilities(node));
    return node;
  }

  private void join(SimulatedNode node, SimulatedNode contact) {
    for (SimulatedNode other : contact.reachabilities.keySet()) {
      if (other != node && contact.reachability(other).isListed()) {
        node.reachabilities
            .computeIfAbsent(other, dead -> new Reachability(node, dead))
            .listFirst();
        other
            .reachabilities
            .computeIfAbsent(node, unused -> new Reachability(other, node))
            .listSoon();
      }
    }
    node.reachability(contact).listFirst();
    contact.reachability(node).listSoon();
  }

  private void stepReachabilities(SimulatedNode node) {
    boolean changed = false;
    for (Reachability reachability : node.reachabilities.values()) {
      changed |= reachability.step();
    }
    if (changed) {
      announceView(node);
    }
  }

  private void announceView(SimulatedNode node) {
    List<SimulatedNode> view = new ArrayList<>(List.of(node));
    node.reachabilities.keySet().stream()
        .filter(other -> node.reachability(other).isListed())
        .forEach(view::add);
    trace(() -> node + " sees " + view);
    node.execute(() -> node.engine.viewChanged(view.stream().map(n -> n.member).toList()));
  }

  public SimulatedApplication open(SimulatedNode node) {
    return open(node, SimulatedApplication.SHOP);
  }

  public SimulatedApplication open(SimulatedNode node, String name) {
    trace(() -> node + " opens " + name);
    faults.begin(Kind.START).end();
    SimulatedApplication app =
        new SimulatedApplication(
            node,
            name,
            node.wireVersion < WireFormat.OWNERSHIP_VERSION ? policy.withoutOwnership() : policy);
    node.apps.put(name, app);
    apps.add(app);
    return app;
  }

  /** Lets the requests finish, hands over, and closes the application. */
  public void close(SimulatedApplication app, Runnable then) {
    app.closing = true;
    if (app.requests > 0) {
      app.node.after(10_000, () -> close(app, then));
      return;
    }
    trace(() -> app + " hands over");
    Runnable check = checker.handoverBegins(app);
    app.sessions()
        .flushBackgroundChanges()
        .whenComplete((unused, failure) -> app.node.soon(() -> handOver(app, check, then)));
  }

  private void handOver(SimulatedApplication app, Runnable check, Runnable then) {
    app.sessions().persistence().stopping();
    app.replicator()
        .close()
        .thenRun(
            () -> {
              app.sessions().persistence().close();
              app.closed = true;
              app.node.apps.remove(app.name);
              faults.begin(Kind.START).end();
              trace(() -> app + " has closed the application");
              // Not inside the future, which would swallow a violation.
              scheduler.after(0, check);
              app.node.soon(then);
            });
  }

  public void stop(SimulatedNode node) {
    node.stopping = true;
    Runnable leave =
        () -> {
          node.engine.stop();
          end(node, "stops");
        };
    if (node.apps.isEmpty()) {
      node.execute(leave);
    } else {
      close(node.apps.values().iterator().next(), () -> stop(node));
    }
  }

  /** The kernel still sends what was written, and closes the connections. */
  public void kill(SimulatedNode node) {
    List.copyOf(node.links).forEach(SimulatedLink::close);
    end(node, "is killed");
  }

  /** Frames in flight are lost, and the other ends are not notified. */
  public void powerOff(SimulatedNode node) {
    node.links.forEach(link -> link.sever(OptionalLong.empty()));
    end(node, "loses power");
  }

  private void end(SimulatedNode node, String how) {
    node.diedAt = now();
    if (node.sickness != null) {
      node.sickness.cure();
    }
    alive.remove(node);
    fault(Kind.NODE, node + " " + how).end();
    if (node.pause != null) {
      node.pause.end();
    }
  }

  public void freeze(SimulatedNode node) {
    node.frozen = true;
    Fault pause = fault(Kind.NODE, node + " freezes");
    if (node.pause != null) {
      node.pause.end();
    }
    node.pause = pause;
  }

  public void resume(SimulatedNode node) {
    if (node.frozen && node.isAlive() && node.pause != null) {
      trace(() -> node + " resumes");
      node.resume();
      node.pause.end();
      node.pause = null;
    }
  }

  /** Stalls all traffic from some hosts to others, in that direction alone. */
  public void cutOneWay(List<Integer> from, List<Integer> to) {
    from.forEach(one -> to.forEach(other -> network.cut(one, other)));
    fault(Kind.PARTITION, "cut " + names(from) + " > " + names(to));
  }

  public void cut(List<Integer> side, List<Integer> rest) {
    side.forEach(one -> rest.forEach(other -> network.cut(other, one)));
    side.forEach(one -> rest.forEach(other -> network.cut(one, other)));
    fault(Kind.PARTITION, "cut " + names(side) + " | " + names(rest));
  }

  public void heal(List<Integer> side, List<Integer> rest) {
    healedAt = now();
    trace(() -> "heal " + names(side) + " | " + names(rest));
    side.forEach(one -> rest.forEach(other -> network.heal(other, one)));
    side.forEach(one -> rest.forEach(other -> network.heal(one, other)));
    if (!network.hasCuts()) {
      faults.endAll(Kind.PARTITION);
    }
  }

  public void heal() {
    List<Integer> all = IntStream.range(0, SimulatedNetwork.MAX_HOSTS).boxed().toList();
    heal(all, all);
  }

  /** Breaks a connection and loses what is on it. A single reset does not justify a stale read. */
  public void reset(SimulatedLink link) {
    SimulatedNode one = link.node;
    SimulatedNode other = link.other.node;
    link.reset();
    one.reachability(other).strike();
    other.reachability(one).strike();
    if (faults.delaying(now() - 1000) > 0) {
      one.reachability(other).interrupt();
      other.reachability(one).interrupt();
    }
    fault(Kind.NODE, "reset " + one + " - " + other).end();
  }

  Fault fault(Kind kind, String what) {
    trace(() -> "FAULT " + what);

    apps.forEach(app -> app.node.reachabilities.values().forEach(Reachability::review));
    alive.forEach(node -> node.reachabilities.values().forEach(Reachability::review));
    return faults.begin(kind);
  }

  private static String names(List<Integer> hosts) {
    return hosts.stream().map(host -> Character.toString('A' + host)).collect(Collectors.joining());
  }
}
