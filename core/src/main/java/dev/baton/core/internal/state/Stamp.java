package dev.baton.core.internal.state;

/**
 * Names one write and orders it among all others.
 *
 * @param time the writer's cluster clock
 * @param node the writer's id, which breaks ties
 */
public record Stamp(long time, long node) implements Comparable<Stamp> {
  @Override
  public int compareTo(Stamp other) {
    return time != other.time ? Long.compare(time, other.time) : Long.compare(node, other.node);
  }
}
