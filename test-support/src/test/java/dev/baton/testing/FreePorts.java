package dev.baton.testing;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/**
 * Finds free TCP ports on loopback. They lie below the range that the system uses for outgoing
 * connections, so they stay free until the test binds them. A port is not returned a second time
 * until all the others have had their turn.
 */
public final class FreePorts {
  /** How many consecutive ports a node tries with local discovery. */
  public static final int DISCOVERY_RANGE = 32;

  private static final String LOOPBACK = "127.0.0.1";
  private static final int FIRST = 10_000;
  private static final int END = 32_000;
  private static final int MAX_ATTEMPTS = 100;

  /** Starts at random, so that two builds on one machine are unlikely to meet. */
  private static int next = ThreadLocalRandom.current().nextInt(FIRST, END);

  private FreePorts() {}

  /** One port on 127.0.0.1. */
  public static int port() {
    return range(1);
  }

  /** The first of {@code count} consecutive ports on 127.0.0.1. */
  public static int range(int count) {
    return range(LOOPBACK, count);
  }

  /** The first of {@code count} consecutive ports on the given loopback address. */
  public static synchronized int range(String host, int count) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      int first = next + count <= END ? next : FIRST;
      next = first + count;
      if (IntStream.range(first, next).allMatch(p -> isFree(new InetSocketAddress(host, p)))) {
        return first;
      }
    }
    throw new IllegalStateException("Found no " + count + " consecutive free ports on " + host);
  }

  /** An address on 127.0.0.1 whose port is the first of a {@link #DISCOVERY_RANGE}. */
  public static InetSocketAddress address() {
    return new InetSocketAddress(LOOPBACK, range(DISCOVERY_RANGE));
  }

  /**
   * Baton's settings {@code port}, {@code dataPort} and {@code secret} for a local cluster that is
   * the test's own.
   */
  public static Map<String, String> cluster() {
    return Map.of(
        "port", "" + range(DISCOVERY_RANGE),
        "dataPort", "" + range(DISCOVERY_RANGE),
        "secret", UUID.randomUUID().toString());
  }

  public static boolean isFree(InetSocketAddress address) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(address);
      return true;
    } catch (IOException taken) {
      return false;
    }
  }
}
