package dev.baton.membership.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A port mapping on loopback that records what passes. It ends a connection when either end does.
 */
final class TestProxy implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final Set<InetAddress> clients = ConcurrentHashMap.newKeySet();
  private final ByteArrayOutputStream traffic = new ByteArrayOutputStream();

  TestProxy(InetSocketAddress target) throws IOException {
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            clients.add(client.getInetAddress());
            inBackground(() -> relay(client, target));
          }
        });
  }

  private void relay(Socket client, InetSocketAddress target) throws IOException {
    try (client;
        var server = new Socket(target.getAddress(), target.getPort())) {
      inBackground(() -> copy(server, client));
      copy(client, server);
    }
  }

  private void copy(Socket from, Socket to) throws IOException {
    try (to) {
      byte[] buffer = new byte[4096];
      for (int n; (n = from.getInputStream().read(buffer)) > 0; ) {
        traffic.write(buffer, 0, n);
        to.getOutputStream().write(buffer, 0, n);
      }
    }
  }

  private interface Io {
    void run() throws IOException;
  }

  private static void inBackground(Io work) {
    var thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // Closing a socket is how each of these tasks ends.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  InetSocketAddress address() {
    return new InetSocketAddress("127.0.0.1", listener.getLocalPort());
  }

  Set<InetAddress> clients() {
    return clients;
  }

  String traffic() {
    return traffic.toString(ISO_8859_1);
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
