package dev.baton.benchmark.micro;

import dev.baton.core.DeltaSession;
import dev.baton.core.internal.session.SessionManager;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The heap that an ended id takes until it is collected. The result is the second line. */
@BenchmarkMode(Mode.SingleShotTime)
@Fork(
    value = 1,
    jvmArgs = {"-Xmx512m", "-XX:+UseSerialGC", "-XX:MarkSweepDeadRatio=0"})
@Warmup(iterations = 1)
@Measurement(iterations = 1)
@State(Scope.Thread)
public class EndedSessionsBenchmark {

  private static final int SESSIONS = 26_000;

  /** How many sessions end between two runs of the background work. */
  private static final int BATCH = 500;

  /** Each leaves one more ended id, as a login does. */
  @Param({"0", "1"})
  public int idChanges;

  /** JMH reports these fields. */
  @AuxCounters(AuxCounters.Type.EVENTS)
  @State(Scope.Thread)
  public static class Heap {
    public long bytesPerEndedId;
  }

  @Benchmark
  public SessionManager endSessions(Heap heap) {
    SessionManager manager = LoneNode.newManager();
    long before = usedBytes();
    for (int i = 1; i <= SESSIONS; i++) {
      DeltaSession session = manager.createSession();
      manager.requestCompleted(session);
      for (int change = 0; change < idChanges; change++) {
        session.changeId();
      }
      session.invalidate();
      if (i % BATCH == 0) {
        manager.flushAccesses();
        manager.checkBackgroundChanges();
      }
    }
    heap.bytesPerEndedId = (usedBytes() - before) / manager.digestIndex().size();
    return manager;
  }

  private static long usedBytes() {
    System.gc();
    // The present usage would include the threads' new allocation buffers.
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }
}
