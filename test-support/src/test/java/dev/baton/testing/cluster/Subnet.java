package dev.baton.testing.cluster;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.baton.testing.FreePorts;
import java.net.InetSocketAddress;
import java.util.Random;

/**
 * The loopback addresses of one cluster. With an address for each node, all can use the same ports,
 * a proxy can tell which node connects, and two builds on one machine do not collide.
 */
final class Subnet {
  private final Random random = new Random();
  private final String prefix = "127.%d.%d.".formatted(random.nextInt(1, 255), random.nextInt(255));

  Subnet() {
    assumeTrue(
        FreePorts.isFree(new InetSocketAddress(address(1), 0)),
        "These tests need all of 127.0.0.0/8 on loopback, as on Linux");
  }

  String address(int host) {
    return prefix + host;
  }

  int freePort() {
    return FreePorts.range(address(1), FreePorts.DISCOVERY_RANGE);
  }
}
