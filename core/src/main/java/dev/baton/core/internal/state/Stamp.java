package dev.baton.core.internal.state;

/**
 * Identifies one write, and gives all writes a total order.
 *
 * @param time a timestamp from the writer's hybrid logical clock
 * @param node the writer's id, which breaks ties
 */
public record Stamp(long time, long node) implements Comparable<Stamp> {
  @Override
  public int compareTo(Stamp other) {
    return time != other.time ? Long.compare(time, other.time) : Long.compare(node, other.node);
  }
}
