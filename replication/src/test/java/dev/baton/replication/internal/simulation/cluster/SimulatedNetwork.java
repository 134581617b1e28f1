package dev.baton.replication.internal.simulation.cluster;

import dev.baton.replication.internal.wire.Frame;
import dev.baton.replication.internal.wire.FrameReader;
import dev.baton.replication.internal.wire.WireException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** The network between the hosts, with the time limits of the real transport. */
public final class SimulatedNetwork {
  public static final int MAX_HOSTS = 16;

  /** How long after a path is healed a stalled stream may take to try again. */
  public static final long RETRANSMIT_MILLIS = 800;

  private static final long SYN_MICROS = 1_000_000;
  private static final long HANDSHAKE_MICROS = 5_000_000;
  private static final int FIRST_PORT = 7000;
  private static final int PATCHED_CHANGE = 22;
  private static final int TERM = 25;

  /** Sees each frame that is sent, and says what is to arrive in its place. */
  public interface Interceptor {
    List<byte[]> intercept(SimulatedNode from, SimulatedNode to, byte[] frame);
  }

  public long maxLatencyMicros = 1000;
  public long bytesPerMicro = 100;
  public long windowBytes = 512 << 10;
  public Interceptor interceptor = (from, to, frame) -> List.of(frame);

  private final SimulatedCluster cluster;
  private final boolean[][] cut = new boolean[MAX_HOSTS][MAX_HOSTS];

  public SimulatedNetwork(SimulatedCluster cluster) {
    this.cluster = cluster;
  }

  public static InetSocketAddress address(int host) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), FIRST_PORT + host);
  }

  public static Frame decode(byte[] frame) {
    try {
      return new FrameReader().read(ByteBuffer.wrap(frame), 0);
    } catch (WireException e) {
      throw new AssertionError("A node sent a frame that cannot be read", e);
    }
  }

  public static boolean isPatched(byte[] frame) {
    return frame[0] == PATCHED_CHANGE
        || (frame[0] == TERM && decode(frame) instanceof Frame.PatchedChange);
  }

  /** Returns a patched change whose last edits are wrong, so that its receiver must reject it. */
  public static byte[] corrupt(byte[] patched) {
    byte[] copy = patched.clone();
    copy[copy.length - 1] |= (byte) 0x80;
    return copy;
  }

  public List<byte[]> intercept(SimulatedNode from, SimulatedNode to, byte[] frame) {
    cluster.digest(Arrays.hashCode(frame));
    if (cluster.tracesFrames) {
      cluster.trace(() -> "    " + from + " > " + to + " " + decode(frame));
    }
    return interceptor.intercept(from, to, frame);
  }

  public long latencyMicros() {
    return cluster.random.nextLong(50, maxLatencyMicros);
  }

  long latencyMicros(SimulatedNode from, SimulatedNode to) {
    return latencyMicros() + Math.max(from.extraLatencyMicros, to.extraLatencyMicros);
  }

  public boolean isCut(SimulatedNode from, SimulatedNode to) {
    return cut[from.host][to.host];
  }

  public boolean isClear(SimulatedNode one, SimulatedNode other) {
    return !isCut(one, other) && !isCut(other, one);
  }

  boolean hasCuts() {
    for (boolean[] row : cut) {
      for (boolean isCut : row) {
        if (isCut) {
          return true;
        }
      }
    }
    return false;
  }

  public void cut(int from, int to) {
    cut[from][to] = true;
  }

  public void heal(int from, int to) {
    if (cut[from][to]) {
      cut[from][to] = false;
      long delay = cluster.random.nextLong(RETRANSMIT_MILLIS * 1000);
      for (SimulatedNode node : cluster.alive) {
        for (SimulatedLink link : node.links) {
          if (node.host == to && link.other.node.host == from) {
            link.other.deliverIn(delay);
          }
        }
      }
    }
  }

  public void dial(SimulatedNode from, InetSocketAddress address, Runnable finished) {
    int host = address.getPort() - FIRST_PORT;
    if (host >= 0 && host < MAX_HOSTS) {
      connect(from, host, 2, finished);
    } else {
      from.soon(finished);
    }
  }

  private void connect(SimulatedNode from, int host, int attempts, Runnable finished) {
    SimulatedNode to = cluster.on(host);
    if (attempts == 0) {
      finished.run();
    } else if (cut[from.host][host] || cut[host][from.host]) {
      from.after(SYN_MICROS, () -> connect(from, host, attempts - 1, finished));
    } else if (to == null) {
      from.after(2 * latencyMicros(), finished);
    } else {
      handshake(from, to, finished);
    }
  }

  /** A frozen node's kernel takes the connection, and the handshake waits for the node. */
  private void handshake(SimulatedNode from, SimulatedNode to, Runnable finished) {
    AtomicBoolean over = new AtomicBoolean();
    from.after(
        HANDSHAKE_MICROS,
        () -> {
          if (!over.getAndSet(true)) {
            finished.run();
          }
        });
    to.after(
        4 * latencyMicros(from, to),
        () -> {
          if (over.getAndSet(true)) {
            return;
          }
          if (from.isAlive() && isClear(from, to)) {
            SimulatedLink near = new SimulatedLink(from);
            SimulatedLink far = new SimulatedLink(to);
            near.other = far;
            far.other = near;
            far.open(false);
            from.after(
                latencyMicros(to, from),
                () -> {
                  near.open(true);
                  from.execute(finished);
                });
          } else {
            from.after(SYN_MICROS, finished);
          }
        });
  }
}
