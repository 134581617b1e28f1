package dev.baton.clustertest.harness;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;

/**
 * Loopback addresses of one cluster's own. With an address for each node, all can use the same
 * ports, a proxy can tell who calls, and two builds on one machine do not meet.
 */
final class Subnet {
  /** Below the ports that the kernel gives to outgoing connections. */
  private static final int FIRST_PORT = 20_000;

  private static final int BLOCKS = 100;

  /** Local discovery looks at 32 ports in a row. */
  private static final int BLOCK = 100;

  private final Random random = new Random();
  private final String prefix = "127.%d.%d.".formatted(random.nextInt(1, 255), random.nextInt(255));
  private final Set<Integer> taken = new HashSet<>();

  Subnet() {
    assumeTrue(isFree(0), "These tests need all of 127.0.0.0/8 on loopback, as on Linux");
  }

  String address(int host) {
    return prefix + host;
  }

  int freePort() {
    return random
        .ints(10L * BLOCKS, 0, BLOCKS)
        .map(block -> FIRST_PORT + block * BLOCK)
        .filter(port -> taken.add(port) && isFree(port))
        .findFirst()
        .orElseThrow();
  }

  private boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(address(1), port));
      return true;
    } catch (IOException e) {
      return false;
    }
  }
}
