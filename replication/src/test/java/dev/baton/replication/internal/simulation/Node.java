package dev.baton.replication.internal.simulation;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.time.Ticker;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.protocol.Network;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import dev.baton.replication.internal.protocol.Timing;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** One process, from its start to its end: its clocks, its threads, and the real protocol. */
final class Node implements Network, Ticker {
  private static final long EPOCH_MILLIS = 1_800_000_000_000L;

  final World world;

  /** Which machine it runs on. A restart is a new node on the same one. */
  final int host;

  final Member member;
  final ProtocolEngine cluster;
  final long startSkewMillis;
  final List<Socket> sockets = new ArrayList<>();

  /** How it stands with each other node that has run at the same time. */
  final Map<Node, Tie> ties = new LinkedHashMap<>();

  long skewMillis;

  /** The furthest that a clock which it must have heard of was ahead. */
  long heardSkewMillis;

  /** When it started or last woke. */
  long runningSince;

  long diedAt = Long.MAX_VALUE;
  boolean frozen;
  @Nullable App app;

  private final String name;
  private final long originMicros;
  private final long driftPerMillion;
  private final Executor thread = newThread();
  private final List<Runnable> parked = new ArrayList<>();

  Node(World world, int host, int number, long skewMillis) {
    this.world = world;
    this.host = host;
    this.name = (char) ('A' + host) + "" + number;
    this.skewMillis = skewMillis;
    this.startSkewMillis = skewMillis;
    this.heardSkewMillis = skewMillis;
    this.runningSince = world.now();
    this.originMicros = world.random.nextLong(-1L << 40, 1L << 40);
    this.driftPerMillion = world.random.nextLong(-500, 500);
    NodeEnvironment environment = NodeEnvironment.of(this, world.random.split());
    this.member = new Member(environment.nodeId(), Wires.address(host));
    this.cluster = new ProtocolEngine(environment, this, member);
    every(Timing.TICK, cluster::tick);
  }

  boolean isAlive() {
    return diedAt == Long.MAX_VALUE;
  }

  boolean isRunning() {
    return isAlive() && !frozen;
  }

  App app() {
    return Objects.requireNonNull(app, "no application is open");
  }

  Tie tie(Node other) {
    return ties.get(other);
  }

  /** Runs a task in this process: late if it is frozen, and never if it has died. */
  void after(long micros, Runnable task) {
    world.scheduler.after(
        micros,
        () -> {
          if (isRunning()) {
            task.run();
          } else if (isAlive()) {
            parked.add(task);
          }
        });
  }

  void soon(Runnable task) {
    after(world.random.nextLong(200), task);
  }

  void every(long millis, Runnable task) {
    after(
        millis * 1000 + world.random.nextLong(1000),
        () -> {
          task.run();
          every(millis, task);
        });
  }

  /** Its threads wake in any order. */
  void wake() {
    frozen = false;
    runningSince = world.now();
    parked.forEach(task -> after(world.random.nextLong(3000), task));
    parked.clear();
  }

  Executor newThread() {
    Queue<Runnable> tasks = new ArrayDeque<>();
    return task -> {
      tasks.add(task);
      soon(() -> tasks.remove().run());
    };
  }

  @Override
  public void execute(Runnable task) {
    thread.execute(task);
  }

  @Override
  public void dial(InetSocketAddress address, Runnable finished) {
    world.wires.dial(this, address, finished);
  }

  @Override
  public long micros() {
    long micros = world.scheduler.micros();
    return originMicros + micros + micros * driftPerMillion / 1_000_000;
  }

  @Override
  public long wallMillis() {
    return EPOCH_MILLIS + world.now() + skewMillis;
  }

  @Override
  public String toString() {
    return name;
  }
}
