package dev.baton.replication.internal.simulation.cluster;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** When faults were in effect. The checker needs it to tell what a design could have promised. */
public final class FaultLog {
  /** One fault. It lasts until it is ended. */
  public final class Fault {
    private final Kind kind;
    private final long from = scheduler.micros() / 1000;
    private long to = Long.MAX_VALUE;
    Sickness.@Nullable Type sickness;

    private Fault(Kind kind) {
      this.kind = kind;
    }

    public void end() {
      to = Math.min(to, scheduler.micros() / 1000);
    }
  }

  public enum Kind {
    /** A node or an application has started, and does not know the others yet. */
    START,
    /** A pause, a death, a stop or a broken connection. */
    NODE,
    /** A node that thrashes or flaps, or whose link is slow. It takes a while to tell. */
    SICKNESS,
    PARTITION
  }

  /** How long the healthy nodes may take to stop waiting for a sick one. */
  private static final long DIAGNOSIS_MILLIS = 2000;

  private final Scheduler scheduler;
  private final List<Fault> faults = new ArrayList<>();

  FaultLog(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  Fault begin(Kind kind) {
    Fault fault = new Fault(kind);
    faults.add(fault);
    return fault;
  }

  void endAll(Kind kind) {
    faults.stream().filter(fault -> fault.kind == kind).forEach(Fault::end);
  }

  /** Counts the faults that have been in effect since then. */
  public long count(long since) {
    return faults.stream().filter(fault -> fault.to >= since && fault.kind != Kind.START).count();
  }

  public List<Sickness.Type> sicknesses(long since) {
    return faults.stream()
        .filter(fault -> fault.to >= since && fault.sickness != null)
        .map(fault -> fault.sickness)
        .toList();
  }

  public boolean any(long from, long to) {
    return faults.stream().anyMatch(fault -> fault.to >= from && fault.from <= to);
  }

  /** Whether, since then, running nodes may have been unable to hear each other in time. */
  public boolean partitioned(long from) {
    return partitioned(from, Long.MAX_VALUE);
  }

  public boolean partitioned(long from, long to) {
    return faults.stream()
        .filter(fault -> fault.kind == Kind.PARTITION || fault.kind == Kind.SICKNESS)
        .anyMatch(fault -> fault.to >= from && fault.from <= to);
  }

  /** Counts the faults that a request may have had to wait for. A sickness counts for several. */
  public long delaying(long since) {
    long count = 0;
    for (Fault fault : faults) {
      if (fault.kind == Kind.SICKNESS) {
        count += fault.from + DIAGNOSIS_MILLIS - 1000 > since ? DIAGNOSIS_MILLIS / 1000 + 1 : 0;
      } else if (fault.kind != Kind.START && fault.from > since) {
        count++;
      }
    }
    return count;
  }
}
