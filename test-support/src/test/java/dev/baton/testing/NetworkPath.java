package dev.baton.testing;

import static dev.baton.testing.Waits.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The traffic from one address to another, and the faults that affect it. Several {@link TcpProxy
 * proxies} can share a path, so that one fault covers all ports of a host.
 */
public final class NetworkPath {
  /** What can happen to the bytes of one read. */
  public enum Corruption {
    FLIP_A_BIT,
    TRUNCATE,
    DUPLICATE
  }

  private static final int MAX_RECORDED_BYTES = 16 << 20;

  final Set<ProxyConnection> connections = ConcurrentHashMap.newKeySet();

  // All guarded by this.
  private final Map<Integer, Corruption> pendingByPort = new HashMap<>();
  private final ByteArrayOutputStream recorded = new ByteArrayOutputStream();
  private boolean cut;
  private Duration delay = Duration.ZERO;

  /**
   * Holds back all bytes without telling either end, as an unplugged cable does. They arrive after
   * {@link #heal}. A connection attempt made in the meantime never arrives.
   */
  public synchronized void cut() {
    cut = true;
  }

  /** Delays the bytes of each read. */
  public synchronized void delay(Duration time) {
    delay = time;
  }

  /** Ends the cut and the delay. */
  public synchronized void heal() {
    cut = false;
    delay = Duration.ZERO;
    notifyAll();
  }

  /** Closes the open connections, and loses the bytes in transit. */
  public void reset() {
    connections.forEach(ProxyConnection::close);
  }

  /** Corrupts the next bytes through the proxy on this port, and waits until that has happened. */
  public void corruptNext(int proxyPort, Corruption corruption) {
    synchronized (this) {
      pendingByPort.put(proxyPort, corruption);
    }
    eventually().until(() -> !isPending(proxyPort));
  }

  /** The first 16 MiB that took this path, with one character for each byte. */
  public synchronized String recorded() {
    return recorded.toString(ISO_8859_1);
  }

  private synchronized boolean isPending(int proxyPort) {
    return pendingByPort.containsKey(proxyPort);
  }

  synchronized boolean isCut() {
    return cut;
  }

  /** Waits until the bytes may pass, and returns the bytes to forward. */
  synchronized byte[] pass(int proxyPort, byte[] bytes) throws InterruptedException {
    long start = System.nanoTime();
    while (cut || System.nanoTime() - start < delay.toNanos()) {
      wait(cut ? 0 : 5);
    }
    if (recorded.size() < MAX_RECORDED_BYTES) {
      recorded.writeBytes(bytes);
    }
    Corruption corruption = bytes.length == 0 ? null : pendingByPort.remove(proxyPort);
    if (corruption == null) {
      return bytes;
    }
    return switch (corruption) {
      case FLIP_A_BIT -> {
        bytes[bytes.length - 1] ^= 1;
        yield bytes;
      }
      case TRUNCATE -> Arrays.copyOf(bytes, bytes.length / 2);
      case DUPLICATE -> ByteBuffer.allocate(2 * bytes.length).put(bytes).put(bytes).array();
    };
  }
}
