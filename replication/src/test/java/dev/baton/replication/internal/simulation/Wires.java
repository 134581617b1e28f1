package dev.baton.replication.internal.simulation;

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
final class Wires {
  static final int MAX_HOSTS = 6;

  /** How long after a path is mended a stalled stream may take to try again. */
  static final long RETRANSMIT_MILLIS = 800;

  private static final long SYN_MICROS = 1_000_000;
  private static final long HANDSHAKE_MICROS = 5_000_000;
  private static final int FIRST_PORT = 7000;
  private static final int PATCHED = 22;

  /** Sees each frame that is sent, and says what is to arrive in its place. */
  interface Tap {
    List<byte[]> carry(Node from, Node to, byte[] frame);
  }

  long maxLatencyMicros = 1000;
  long bytesPerMicro = 100;
  long windowBytes = 512 << 10;
  Tap tap = (from, to, frame) -> List.of(frame);

  private final World world;
  private final boolean[][] cut = new boolean[MAX_HOSTS][MAX_HOSTS];

  Wires(World world) {
    this.world = world;
  }

  static InetSocketAddress address(int host) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), FIRST_PORT + host);
  }

  static Frame decode(byte[] frame) {
    try {
      return new FrameReader().read(ByteBuffer.wrap(frame), 0);
    } catch (WireException e) {
      throw new AssertionError("A node sent a frame that cannot be read", e);
    }
  }

  static boolean isPatched(byte[] frame) {
    return frame[0] == PATCHED;
  }

  /** Returns a patched change whose last edits are wrong, so that its receiver must refuse it. */
  static byte[] damaged(byte[] patched) {
    byte[] copy = patched.clone();
    copy[copy.length - 1] |= (byte) 0x80;
    return copy;
  }

  List<byte[]> carry(Node from, Node to, byte[] frame) {
    world.digest(Arrays.hashCode(frame));
    if (world.tracesFrames) {
      world.trace(() -> "    " + from + " > " + to + " " + decode(frame));
    }
    return tap.carry(from, to, frame);
  }

  long latencyMicros() {
    return world.random.nextLong(50, maxLatencyMicros);
  }

  boolean isCut(Node from, Node to) {
    return cut[from.host][to.host];
  }

  boolean isClear(Node one, Node other) {
    return !isCut(one, other) && !isCut(other, one);
  }

  void cut(int from, int to) {
    cut[from][to] = true;
  }

  void mend(int from, int to) {
    if (cut[from][to]) {
      cut[from][to] = false;
      long delay = world.random.nextLong(RETRANSMIT_MILLIS * 1000);
      for (Node node : world.alive) {
        for (Socket socket : node.sockets) {
          if (node.host == to && socket.other.node.host == from) {
            socket.other.deliverIn(delay);
          }
        }
      }
    }
  }

  void dial(Node from, InetSocketAddress address, Runnable finished) {
    int host = address.getPort() - FIRST_PORT;
    if (host >= 0 && host < MAX_HOSTS) {
      connect(from, host, 2, finished);
    } else {
      from.soon(finished);
    }
  }

  private void connect(Node from, int host, int attempts, Runnable finished) {
    Node to = world.on(host);
    if (attempts == 0) {
      finished.run();
    } else if (cut[from.host][host] || cut[host][from.host]) {
      from.after(SYN_MICROS, () -> connect(from, host, attempts - 1, finished));
    } else if (to == null) {
      from.after(2 * latencyMicros(), finished);
    } else {
      shakeHands(from, to, finished);
    }
  }

  /** A frozen node's kernel takes the connection, and the handshake waits for the node. */
  private void shakeHands(Node from, Node to, Runnable finished) {
    AtomicBoolean over = new AtomicBoolean();
    from.after(
        HANDSHAKE_MICROS,
        () -> {
          if (!over.getAndSet(true)) {
            finished.run();
          }
        });
    to.after(
        4 * latencyMicros(),
        () -> {
          if (over.getAndSet(true)) {
            return;
          }
          if (from.isAlive() && isClear(from, to)) {
            Socket near = new Socket(from);
            Socket far = new Socket(to);
            near.other = far;
            far.other = near;
            far.open(false);
            from.after(
                latencyMicros(),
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
