package dev.baton.replication;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/** Settings for a local cluster of a test's own. */
public final class FreePorts {
  private static final int RANGE = 32;

  private FreePorts() {}

  public static Map<String, String> cluster() {
    int first = block();
    return Map.of(
        "port",
        "" + first,
        "dataPort",
        "" + (first + RANGE),
        "secret",
        UUID.randomUUID().toString());
  }

  /** Returns the first of two ranges of free ports, below those that the system hands out. */
  public static int block() {
    for (int attempt = 0; attempt < 100; attempt++) {
      int first = 10_000 + 2 * RANGE * ThreadLocalRandom.current().nextInt(100);
      if (isFree(first)) {
        return first;
      }
    }
    throw new IllegalStateException("No free ports on loopback");
  }

  private static boolean isFree(int first) {
    try {
      for (int port = first; port < first + 2 * RANGE; port++) {
        new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
      }
      return true;
    } catch (IOException taken) {
      return false;
    }
  }
}
