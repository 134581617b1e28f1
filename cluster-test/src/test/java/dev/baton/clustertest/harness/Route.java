package dev.baton.clustertest.harness;

import static dev.baton.clustertest.harness.Waits.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.baton.clustertest.harness.Network.Damage;
import dev.baton.clustertest.harness.Network.Port;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One direction between two nodes, on both ports. */
public final class Route {
  private static final int MAX_RECORDED_BYTES = 16 << 20;

  final Set<Relay> relays = ConcurrentHashMap.newKeySet();

  // All guarded by this.
  private final Map<Port, Damage> pending = new EnumMap<>(Port.class);
  private final ByteArrayOutputStream recorded = new ByteArrayOutputStream();
  private boolean cut;
  private Duration delay = Duration.ZERO;

  Route() {}

  /** Like a pulled cable: nothing arrives and nobody is told. What was sent arrives on healing. */
  public synchronized void cut() {
    cut = true;
  }

  /** Holds up each read's bytes for this long. */
  public synchronized void delay(Duration time) {
    delay = time;
  }

  public synchronized void heal() {
    cut = false;
    delay = Duration.ZERO;
    notifyAll();
  }

  /** Breaks the connections, and loses the bytes that are on their way. */
  public void reset() {
    relays.forEach(Relay::close);
  }

  /** Damages the next bytes on this port, and returns once that has happened. */
  public void damage(Port port, Damage damage) {
    synchronized (this) {
      pending.put(port, damage);
    }
    eventually().until(() -> !isPending(port));
  }

  /** The first 16 MiB that came this way, a character for each byte. */
  public synchronized String overheard() {
    return recorded.toString(ISO_8859_1);
  }

  private synchronized boolean isPending(Port port) {
    return pending.containsKey(port);
  }

  synchronized boolean isCut() {
    return cut;
  }

  /** Waits until the bytes may pass, and returns what becomes of them. */
  synchronized byte[] pass(Port port, byte[] bytes) throws InterruptedException {
    long start = System.nanoTime();
    while (cut || System.nanoTime() - start < delay.toNanos()) {
      wait(cut ? 0 : 5);
    }
    if (recorded.size() < MAX_RECORDED_BYTES) {
      recorded.writeBytes(bytes);
    }
    Damage damage = bytes.length == 0 ? null : pending.remove(port);
    if (damage == null) {
      return bytes;
    }
    return switch (damage) {
      case FLIP_A_BIT -> {
        bytes[bytes.length - 1] ^= 1;
        yield bytes;
      }
      case TRUNCATE -> Arrays.copyOf(bytes, bytes.length / 2);
      case DUPLICATE -> ByteBuffer.allocate(2 * bytes.length).put(bytes).put(bytes).array();
    };
  }
}
