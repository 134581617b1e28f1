package dev.baton.replication.internal.simulation.cluster;

import java.util.PriorityQueue;

/** The simulated time, and the queue of all future events. */
public final class Scheduler {
  private record Event(long micros, long order, Runnable task) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      int byTime = Long.compare(micros, other.micros);
      return byTime != 0 ? byTime : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private long micros;
  private long order;

  public long micros() {
    return micros;
  }

  public void after(long delayMicros, Runnable task) {
    events.add(new Event(micros + delayMicros, order++, task));
  }

  /** Returns false, with the clock at the limit, if nothing more happens until then. */
  public boolean step(long limitMicros) {
    if (events.isEmpty() || events.element().micros > limitMicros) {
      micros = Math.max(micros, limitMicros);
      return false;
    }
    Event event = events.remove();
    micros = event.micros;
    event.task.run();
    return true;
  }
}
