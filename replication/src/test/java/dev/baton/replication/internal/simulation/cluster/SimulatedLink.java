package dev.baton.replication.internal.simulation.cluster;

import dev.baton.replication.internal.link.Link;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** One end of an ordered stream of frames. It may stall or be reset, but never skips a frame. */
public final class SimulatedLink implements Link {
  /** A frame on its way, or the end of the stream if null. */
  private record Packet(byte @Nullable [] frame, long arrivalMicros) {}

  public final SimulatedNode node;
  public SimulatedLink other = this;

  private final SimulatedCluster cluster;
  private final List<byte[]> unflushed = new ArrayList<>();
  private final Queue<Packet> inFlight = new ArrayDeque<>();
  private @Nullable Listener listener;
  private long unreadBytes;
  private long busyUntilMicros;
  private boolean deliveryDue;
  private boolean broken;
  private boolean closed;

  public SimulatedLink(SimulatedNode node) {
    this.node = node;
    this.cluster = node.cluster;
    node.links.add(this);
  }

  public void open(boolean outbound) {
    listener = node.engine.connected(this, outbound);
    other.deliverIn(0);
  }

  @Override
  public void send(byte[] frame) {
    if (!closed && !broken) {
      for (byte[] copy : cluster.network.intercept(node, other.node, frame)) {
        unflushed.add(copy);
        unreadBytes += copy.length;
      }
    }
  }

  @Override
  public void flush() {
    if (unflushed.isEmpty()) {
      return;
    }
    long latency = latencyMicros();
    unflushed.forEach(frame -> transmit(frame, latency));
    unflushed.clear();
  }

  private void transmit(byte @Nullable [] frame, long latencyMicros) {
    long now = cluster.scheduler.micros();
    long bytes = frame == null ? 0 : frame.length;
    busyUntilMicros = Math.max(busyUntilMicros, now) + bytes / cluster.network.bytesPerMicro;
    inFlight.add(new Packet(frame, busyUntilMicros + latencyMicros));
    deliverIn(busyUntilMicros + latencyMicros - now);
  }

  public void deliverIn(long micros) {
    if (!deliveryDue && !inFlight.isEmpty()) {
      deliveryDue = true;
      other.node.after(micros, this::deliver);
    }
  }

  private void deliver() {
    deliveryDue = false;
    Listener receiver = other.listener;
    if (receiver == null || other.closed || cluster.network.isCut(node, other.node)) {
      return;
    }
    long now = cluster.scheduler.micros();
    boolean wasWritable = isWritable();
    boolean ended = false;
    while (!other.closed && !inFlight.isEmpty() && inFlight.element().arrivalMicros <= now) {
      byte[] frame = inFlight.remove().frame;
      if (frame == null) {
        ended = true;
      } else {
        unreadBytes -= frame.length;
        receiver.received(ByteBuffer.wrap(frame));
      }
    }
    receiver.readComplete();
    if (ended) {
      other.close();
    } else if (!inFlight.isEmpty()) {
      deliverIn(Math.max(0, inFlight.element().arrivalMicros - now));
    }
    if (!wasWritable && isWritable() && listener != null) {
      node.after(latencyMicros(), listener::writable);
    }
  }

  /** Breaks the connection, which both ends soon notice. */
  void reset() {
    sever(OptionalLong.of(cluster.random.nextLong(100_000)));
    other.sever(OptionalLong.of(cluster.random.nextLong(100_000)));
  }

  private long latencyMicros() {
    return cluster.network.latencyMicros(node, other.node);
  }

  /** Loses the frames in flight from this end. The other end notices after a delay, or never. */
  public void sever(OptionalLong noticeMicros) {
    broken = true;
    unflushed.clear();
    inFlight.clear();
    noticeMicros.ifPresent(micros -> transmit(null, micros));
  }

  @Override
  public boolean isWritable() {
    // TCP widens its window on a long link. A tiny one would make that a link with no bandwidth.
    boolean slow = node.extraLatencyMicros + other.node.extraLatencyMicros > 0;
    return !closed && unreadBytes < Math.max(cluster.network.windowBytes, slow ? 64 << 10 : 0);
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      unflushed.clear();
      node.links.remove(this);
      if (!broken) {
        transmit(null, latencyMicros());
      }
      node.soon(() -> Objects.requireNonNull(listener).closed());
    }
  }

  @Override
  public String remote() {
    return other.node.toString();
  }
}
