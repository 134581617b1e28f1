package dev.baton.replication.internal.simulation.cluster;

import dev.baton.core.internal.replica.NodeEnvironment;
import dev.baton.core.internal.time.Ticker;
import dev.baton.membership.internal.Member;
import dev.baton.replication.internal.link.Network;
import dev.baton.replication.internal.link.Timing;
import dev.baton.replication.internal.protocol.ProtocolEngine;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One process, from its start to its end: its clocks, its threads, and the real protocol. */
public final class SimulatedNode implements Network, Ticker {
  private static final long EPOCH_MILLIS = 1_800_000_000_000L;

  public final SimulatedCluster cluster;

  /** Which machine it runs on. A restart is a new node on the same one. */
  public final int host;

  public final Member member;
  public final ProtocolEngine engine;

  public final int wireVersion;
  public final List<SimulatedLink> links = new ArrayList<>();

  /** Its relation to each other node that has run at the same time. */
  public final Map<SimulatedNode, Reachability> reachabilities = new LinkedHashMap<>();

  public long skewMillis;

  /** The greatest skew among the clocks that it must have received a reading from. */
  public long knownSkewMillis;

  /** The skew of its cluster clock that a peer in contact must have received. */
  long announcedSkewMillis;

  /** When it started or last resumed. */
  public long runningSince;

  public long diedAt = Long.MAX_VALUE;
  public boolean frozen;

  /** When it last stopped thrashing, flapping or being slow. In the future while it still does. */
  public long wellSince = Long.MIN_VALUE;

  /** Its open applications, by name. */
  public final Map<String, SimulatedApplication> apps = new LinkedHashMap<>();

  public @Nullable Sickness sickness;
  public boolean stopping;

  FaultLog.@Nullable Fault pause;
  long extraLatencyMicros;

  private final NodeEnvironment environment;
  private final String name;
  private final long originMicros;
  private final long driftPerMillion;
  private final Executor thread = newThread();
  private final List<Runnable> deferred = new ArrayList<>();

  /** What happens in the middle of the next commit, and at which reading of the clock. */
  private @Nullable Runnable interruption;

  private int readingsLeft;
  private boolean committing;

  public SimulatedNode(
      SimulatedCluster cluster, int host, int number, long skewMillis, int wireVersion) {
    this.wireVersion = wireVersion;
    this.cluster = cluster;
    this.host = host;
    this.name = (char) ('A' + host) + "" + number;
    this.skewMillis = skewMillis;
    this.announcedSkewMillis = skewMillis;
    this.knownSkewMillis = skewMillis;
    this.runningSince = cluster.now();
    this.originMicros = cluster.random.nextLong(-1L << 40, 1L << 40);
    this.driftPerMillion = cluster.random.nextLong(-500, 500);
    this.environment = NodeEnvironment.of(this, cluster.random.split());
    this.member = new Member(environment.nodeId(), SimulatedNetwork.address(host));
    this.engine = new ProtocolEngine(environment, this, member, wireVersion);
    every(Timing.TICK_MILLIS, engine::tick);
  }

  public boolean isAlive() {
    return diedAt == Long.MAX_VALUE;
  }

  public boolean isRunning() {
    return isAlive() && !frozen;
  }

  boolean suffers(Sickness.Type type) {
    return sickness != null && sickness.type == type;
  }

  public SimulatedApplication app() {
    return Objects.requireNonNull(apps.get(SimulatedApplication.SHOP), "no application is open");
  }

  public Reachability reachability(SimulatedNode other) {
    return reachabilities.get(other);
  }

  /** Whether it has been able to reach the other node from then until now. */
  public boolean reaches(SimulatedNode other, long since) {
    Reachability reachability = reachabilities.get(other);
    return reachability != null && reachability.reachesSince(since);
  }

  public boolean isInTouchWith(SimulatedNode other, long since) {
    return reaches(other, since) && other.reaches(this, since);
  }

  /** Runs a task in this process: late if it is frozen, and never if it has died. */
  public void after(long micros, Runnable task) {
    cluster.scheduler.after(
        micros,
        () -> {
          if (isRunning()) {
            task.run();
          } else if (isAlive()) {
            deferred.add(task);
          }
        });
  }

  public void soon(Runnable task) {
    after(cluster.random.nextLong(200), task);
  }

  public void every(long millis, Runnable task) {
    after(
        millis * 1000 + cluster.random.nextLong(1000),
        () -> {
          task.run();
          every(millis, task);
        });
  }

  /** Its threads resume in any order. */
  public void resume() {
    frozen = false;
    runningSince = cluster.now();
    deferred.forEach(task -> after(cluster.random.nextLong(3000), task));
    deferred.clear();
  }

  public Executor newThread() {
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
    cluster.network.dial(this, address, finished);
  }

  /**
   * Runs something in the middle of the next commit that reads the clock often enough. The product
   * reads it between its steps, so that is where a real pause can be imitated.
   */
  public void interruptCommit(int reading, @Nullable Runnable task) {
    interruption = task;
    readingsLeft = reading;
  }

  public <T> T commit(Supplier<T> commit) {
    int readings = readingsLeft;
    committing = interruption != null;
    T result = commit.get();
    committing = false;
    readingsLeft = readings;
    return result;
  }

  /** Sets its cluster clock ahead of all others, as a meeting with a skewed node would. */
  public void jumpClusterClock(long millis) {
    long skew = cluster.maxSkewMillis + millis;
    cluster.trace(() -> this + " jumps to a cluster time that is " + skew + " ms ahead");
    cluster.maxSkewMillis = skew;
    knownSkewMillis = skew;
    environment.clock().observe((EPOCH_MILLIS + cluster.now() + skew) * 1000);
    after(1_000_000, () -> announcedSkewMillis = Math.max(announcedSkewMillis, skew));
  }

  @Override
  public long micros() {
    if (committing && readingsLeft-- == 0) {
      Runnable task = Objects.requireNonNull(interruption);
      committing = false;
      interruption = null;
      task.run();
    }
    long micros = cluster.scheduler.micros();
    return originMicros + micros + micros * driftPerMillion / 1_000_000;
  }

  @Override
  public long wallMillis() {
    return EPOCH_MILLIS + cluster.now() + skewMillis;
  }

  @Override
  public String toString() {
    return name;
  }
}
