package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.state.Hashes;
import dev.baton.core.internal.storage.StoreConfig;
import dev.baton.replication.internal.sync.ReplicationPolicy;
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
 * A cluster of real protocol code on one thread, and the faults that can be done to it. All chance
 * comes from one seed. Times are true milliseconds since the start, unless their name says micros.
 */
final class World {
  final Scheduler scheduler = new Scheduler();
  final SplittableRandom random;
  final Wires wires = new Wires(this);
  final Checker checker = new Checker(this);
  final List<Node> alive = new ArrayList<>();

  /** Every application that has been opened, closed ones too. */
  final List<App> apps = new ArrayList<>();

  /** When faults began that a request may have to wait for. */
  final List<Long> faults = new ArrayList<>();

  long healedAt = Long.MIN_VALUE;

  final List<String> warnings = new ArrayList<>();

  ReplicationPolicy policy = new ReplicationPolicy(true, 1);

  /** The store, if any, of an application that opens on a host. */
  IntFunction<@Nullable StoreConfig> stores = host -> null;

  /** An error that the test has caused, by a part of its text. */
  @Nullable String expectedError;

  @Nullable PrintStream trace;
  boolean tracesFrames;

  /** The furthest that the clock of any node so far was ahead at its start. */
  long maxSkewMillis = Long.MIN_VALUE;

  private final List<String> errors = new ArrayList<>();
  private int started;
  private long digest;

  World(long seed) {
    random = new SplittableRandom(seed);
  }

  long now() {
    return scheduler.micros() / 1000;
  }

  void after(long millis, Runnable task) {
    scheduler.after(millis * 1000, task);
  }

  void run(long millis) {
    runUntil(() -> false, millis);
  }

  /** Returns whether the condition came true in time. */
  boolean runUntil(BooleanSupplier condition, long limitMillis) {
    long limitMicros = scheduler.micros() + limitMillis * 1000;
    Logs.during(
        this::logged,
        () -> {
          boolean more = true;
          while (more && !condition.getAsBoolean()) {
            more = scheduler.step(limitMicros);
          }
        });
    Rule.NO_ERRORS.check(errors.isEmpty(), errors::toString);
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

  void trace(Supplier<String> event) {
    if (trace != null) {
      trace.printf("%10.3f %s%n", scheduler.micros() / 1000.0, event.get());
    }
  }

  void digest(long value) {
    digest = Hashes.combine(Hashes.combine(digest, value), scheduler.micros());
  }

  /** Stands for every frame and every reply so far, and the time of each. */
  long digest() {
    return digest;
  }

  @Nullable Node on(int host) {
    return alive.stream().filter(node -> node.host == host).findAny().orElse(null);
  }

  List<App> openApps() {
    return apps.stream().filter(App::isOpen).toList();
  }

  /**
   * Starts a process, with no application yet.
   *
   * @param discovers false if it overlooks the others at first, as nodes that start together do
   */
  Node start(int host, long skewMillis, boolean discovers) {
    Node node = new Node(this, host, ++started, skewMillis);
    trace(() -> node + " starts as " + node.member.id() + ", clock " + skewMillis + " ms ahead");
    maxSkewMillis = Math.max(maxSkewMillis, skewMillis);
    List<Node> contacts = new ArrayList<>();
    for (Node other : alive) {
      node.ties.put(other, new Tie(node, other));
      other.ties.put(node, new Tie(other, node));
      if (discovers && other.isRunning() && wires.isClear(node, other)) {
        contacts.add(other);
      }
    }
    alive.add(node);
    if (!contacts.isEmpty()) {
      join(node, contacts.get(random.nextInt(contacts.size())));
    }
    announceView(node);
    node.every(Tie.STEP_MILLIS, () -> stepTies(node));
    return node;
  }

  private void join(Node node, Node contact) {
    for (Node other : contact.ties.keySet()) {
      if (other != node && contact.tie(other).isListed()) {
        node.ties.computeIfAbsent(other, dead -> new Tie(node, dead)).listFirst();
        other.ties.computeIfAbsent(node, unused -> new Tie(other, node)).listSoon();
      }
    }
    node.tie(contact).listFirst();
    contact.tie(node).listSoon();
  }

  private void stepTies(Node node) {
    boolean changed = false;
    for (Tie tie : node.ties.values()) {
      changed |= tie.step();
    }
    if (changed) {
      announceView(node);
    }
  }

  private void announceView(Node node) {
    List<Node> view = new ArrayList<>(List.of(node));
    node.ties.keySet().stream().filter(other -> node.tie(other).isListed()).forEach(view::add);
    trace(() -> node + " sees " + view);
    node.execute(() -> node.cluster.viewChanged(view.stream().map(n -> n.member).toList()));
  }

  App open(Node node) {
    trace(() -> node + " opens the application");
    App app = new App(node, policy);
    node.app = app;
    apps.add(app);
    return app;
  }

  /** Lets the requests finish, hands over, and closes the application. */
  void close(App app, Runnable then) {
    app.closing = true;
    if (app.requests > 0) {
      app.node.after(10_000, () -> close(app, then));
      return;
    }
    trace(() -> app + " hands over");
    Runnable check = checker.handoverBegins(app);
    app.sessions().flushBackgroundChanges();
    app.sessions().persistence().stopping();
    app.channel()
        .close()
        .thenRun(
            () -> {
              app.sessions().persistence().close();
              app.closed = true;
              app.node.app = null;
              trace(() -> app + " has closed the application");
              // Not inside the future, which would swallow a violation.
              scheduler.after(0, check);
              app.node.soon(then);
            });
  }

  void stop(Node node) {
    Runnable leave =
        () -> {
          node.cluster.stop();
          end(node, "stops");
        };
    if (node.app == null) {
      node.execute(leave);
    } else {
      close(node.app, () -> node.execute(leave));
    }
  }

  /** The kernel still sends what was written, and closes the connections. */
  void kill(Node node) {
    List.copyOf(node.sockets).forEach(Socket::close);
    end(node, "is killed");
  }

  /** What was on its way is lost, and nobody is told. */
  void powerOff(Node node) {
    node.sockets.forEach(socket -> socket.sever(OptionalLong.empty()));
    end(node, "loses power");
  }

  private void end(Node node, String how) {
    node.diedAt = now();
    alive.remove(node);
    fault(node + " " + how);
  }

  void freeze(Node node) {
    node.frozen = true;
    fault(node + " freezes");
  }

  void wake(Node node) {
    if (node.frozen && node.isAlive()) {
      trace(() -> node + " wakes");
      node.wake();
    }
  }

  /** Stalls all traffic from some hosts to others, in that direction alone. */
  void cutOneWay(List<Integer> from, List<Integer> to) {
    from.forEach(one -> to.forEach(other -> wires.cut(one, other)));
    fault("cut " + names(from) + " > " + names(to));
  }

  void cut(List<Integer> side, List<Integer> rest) {
    side.forEach(one -> rest.forEach(other -> wires.cut(other, one)));
    side.forEach(one -> rest.forEach(other -> wires.cut(one, other)));
    fault("cut " + names(side) + " | " + names(rest));
  }

  void heal(List<Integer> side, List<Integer> rest) {
    healedAt = now();
    trace(() -> "heal " + names(side) + " | " + names(rest));
    side.forEach(one -> rest.forEach(other -> wires.mend(other, one)));
    side.forEach(one -> rest.forEach(other -> wires.mend(one, other)));
  }

  void heal() {
    List<Integer> all = IntStream.range(0, Wires.MAX_HOSTS).boxed().toList();
    heal(all, all);
  }

  /** Breaks a connection and loses what is on it. A lone reset excuses no stale read. */
  void reset(Socket socket) {
    Node one = socket.node;
    Node other = socket.other.node;
    socket.sever(OptionalLong.of(random.nextLong(100_000)));
    socket.other.sever(OptionalLong.of(random.nextLong(100_000)));
    if (!faults.isEmpty() && faults.get(faults.size() - 1) > now() - 1000) {
      one.tie(other).interrupt();
      other.tie(one).interrupt();
    }
    fault("reset " + one + " - " + other);
  }

  private void fault(String what) {
    trace(() -> "FAULT " + what);
    faults.add(now());
    apps.forEach(app -> app.node.ties.values().forEach(Tie::review));
    alive.forEach(node -> node.ties.values().forEach(Tie::review));
  }

  private static String names(List<Integer> hosts) {
    return hosts.stream().map(host -> Character.toString('A' + host)).collect(Collectors.joining());
  }
}
