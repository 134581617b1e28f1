package dev.baton.replication.internal.simulation.cluster;

import dev.baton.replication.internal.simulation.cluster.FaultLog.Fault;
import dev.baton.replication.internal.simulation.cluster.FaultLog.Kind;

/** A fault that leaves a node in the cluster, and makes it bad at its job. */
public final class Sickness {
  public enum Type {
    /** It runs for a moment and pauses, again and again, as with a full heap. */
    THRASHING,
    /** All its links are slow. */
    SLOW,
    /** All its connections break, again and again. */
    FLAPPING
  }

  public final Type type;

  private final SimulatedNode node;
  private final SimulatedCluster cluster;
  private final Fault fault;
  private boolean cured;

  private Sickness(SimulatedNode node, Type type, String details) {
    this.node = node;
    this.type = type;
    this.cluster = node.cluster;
    node.sickness = this;
    node.wellSince = Long.MAX_VALUE;
    this.fault = cluster.fault(Kind.SICKNESS, node + " is " + type + ", " + details);
    fault.sickness = type;
    if (type == Type.SLOW) { // Its peers seem to fall silent, until the first late answers arrive.
      node.reachabilities.values().forEach(Reachability::interrupt);
    }
  }

  public static Sickness thrash(SimulatedNode node, long runMillis, long pauseMillis) {
    Sickness sickness =
        new Sickness(node, Type.THRASHING, runMillis + " ms on and " + pauseMillis + " off");
    sickness.pause(runMillis, pauseMillis);
    return sickness;
  }

  public static Sickness slowDown(SimulatedNode node, long roundTripMillis) {
    node.extraLatencyMicros = roundTripMillis * 500;
    return new Sickness(node, Type.SLOW, roundTripMillis + " ms for a round trip");
  }

  public static Sickness flap(SimulatedNode node, long periodMillis) {
    Sickness sickness = new Sickness(node, Type.FLAPPING, "every " + periodMillis + " ms");
    sickness.breakLinks(periodMillis);
    return sickness;
  }

  private void pause(long runMillis, long pauseMillis) {
    if (!cured) {
      node.frozen = true;
      cluster.after(
          pauseMillis,
          () -> {
            if (!cured) {
              node.resume();
              cluster.after(runMillis, () -> pause(runMillis, pauseMillis));
            }
          });
    }
  }

  private void breakLinks(long periodMillis) {
    if (!cured) {
      node.links.forEach(SimulatedLink::reset);
      cluster.after(periodMillis, () -> breakLinks(periodMillis));
    }
  }

  public void cure() {
    if (!cured) {
      cured = true;
      cluster.trace(() -> node + " is no longer " + type);
      fault.end();
      cluster.healedAt = cluster.now();
      node.sickness = null;
      node.wellSince = cluster.now();
      node.extraLatencyMicros = 0;
      if (type == Type.THRASHING && node.frozen && node.isAlive()) {
        node.resume();
      }
    }
  }
}
