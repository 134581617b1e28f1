package dev.baton.replication.internal.simulation;

import dev.baton.replication.internal.protocol.Link;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** One end of an ordered stream of frames. It may stall or be reset, but never skips a frame. */
final class Socket implements Link {
  /** A frame on its way, or the end of the stream if null. */
  private record Packet(byte @Nullable [] frame, long arrivalMicros) {}

  final Node node;
  Socket other = this;

  private final World world;
  private final List<byte[]> unflushed = new ArrayList<>();
  private final Queue<Packet> inFlight = new ArrayDeque<>();
  private @Nullable Listener listener;
  private long untakenBytes;
  private long busyUntilMicros;
  private boolean deliveryDue;
  private boolean broken;
  private boolean closed;

  Socket(Node node) {
    this.node = node;
    this.world = node.world;
    node.sockets.add(this);
  }

  void open(boolean dialled) {
    listener = node.cluster.connected(this, dialled);
    other.deliverIn(0);
  }

  @Override
  public void send(byte[] frame) {
    if (!closed && !broken) {
      for (byte[] copy : world.wires.carry(node, other.node, frame)) {
        unflushed.add(copy);
        untakenBytes += copy.length;
      }
    }
  }

  @Override
  public void flush() {
    long latency = world.wires.latencyMicros();
    unflushed.forEach(frame -> transmit(frame, latency));
    unflushed.clear();
  }

  private void transmit(byte @Nullable [] frame, long latencyMicros) {
    long now = world.scheduler.micros();
    long bytes = frame == null ? 0 : frame.length;
    busyUntilMicros = Math.max(busyUntilMicros, now) + bytes / world.wires.bytesPerMicro;
    inFlight.add(new Packet(frame, busyUntilMicros + latencyMicros));
    deliverIn(busyUntilMicros + latencyMicros - now);
  }

  void deliverIn(long micros) {
    if (!deliveryDue && !inFlight.isEmpty()) {
      deliveryDue = true;
      other.node.after(micros, this::deliver);
    }
  }

  private void deliver() {
    deliveryDue = false;
    Listener receiver = other.listener;
    if (receiver == null || other.closed || world.wires.isCut(node, other.node)) {
      return;
    }
    long now = world.scheduler.micros();
    boolean wasWritable = isWritable();
    boolean ended = false;
    while (!other.closed && !inFlight.isEmpty() && inFlight.element().arrivalMicros <= now) {
      byte[] frame = inFlight.remove().frame;
      if (frame == null) {
        ended = true;
      } else {
        untakenBytes -= frame.length;
        receiver.received(ByteBuffer.wrap(frame));
      }
    }
    receiver.drained();
    if (ended) {
      other.close();
    } else if (!inFlight.isEmpty()) {
      deliverIn(Math.max(0, inFlight.element().arrivalMicros - now));
    }
    if (!wasWritable && isWritable() && listener != null) {
      node.after(world.wires.latencyMicros(), listener::writable);
    }
  }

  /** Loses what is on its way from this end. The other end hears of it after a delay, or never. */
  void sever(OptionalLong noticeMicros) {
    broken = true;
    unflushed.clear();
    inFlight.clear();
    noticeMicros.ifPresent(micros -> transmit(null, micros));
  }

  @Override
  public boolean isWritable() {
    return !closed && untakenBytes < world.wires.windowBytes;
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      unflushed.clear();
      node.sockets.remove(this);
      if (!broken) {
        transmit(null, world.wires.latencyMicros());
      }
      node.soon(() -> Objects.requireNonNull(listener).closed());
    }
  }

  @Override
  public String remote() {
    return other.node.toString();
  }
}
