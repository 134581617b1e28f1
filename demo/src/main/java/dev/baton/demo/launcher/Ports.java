package dev.baton.demo.launcher;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The nodes' HTTP ports. */
final class Ports {
  static final String HOST = "127.0.0.1";
  private static final int NODES = 3;
  private static final int DEFAULT_FIRST = 8081;
  private static final int MAX_PORT = 0xFFFF;

  private Ports() {}

  /** Reads the command line: nothing, or {@code --ports} with the first port or with all three. */
  static List<Integer> parse(String... arguments) throws DemoException {
    if (arguments.length == 0) {
      return from(DEFAULT_FIRST);
    }
    String[] words = String.join(" ", arguments).strip().split("[\\s,=]+", -1);
    if (!words[0].matches("--ports?")) {
      throw new DemoException("There is no option '" + words[0] + "'. See bin/demo --help.");
    }
    List<Integer> ports = new ArrayList<>();
    for (int i = 1; i < words.length; i++) {
      ports.add(words[i].matches("\\d{1,5}") ? Integer.parseInt(words[i]) : 0);
    }
    if (ports.size() == 1) {
      ports = from(ports.get(0));
    }
    if (ports.size() != NODES
        || Set.copyOf(ports).size() != NODES
        || ports.stream().anyMatch(port -> port < 1 || port > MAX_PORT)) {
      throw new DemoException(
          "--ports takes the first of three ports in a row (9001) or three different ports"
              + " (9001,9005,9009), all from 1 to 65535.");
    }
    return ports;
  }

  private static List<Integer> from(int first) {
    return List.of(first, first + 1, first + 2);
  }

  @SuppressWarnings("AddressSelection") // The host is a literal, the one in server.xml.
  static void requireFree(int port) throws DemoException {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(HOST, port));
    } catch (IOException e) {
      throw new DemoException(
          ("Port %s is taken or not allowed (%s). Stop the program that uses it, perhaps another"
                  + " demo, or choose other ports: bin/demo --ports %s")
              .formatted(port, e.getMessage(), port / 1000 == 9 ? 8081 : 9001));
    }
  }
}
