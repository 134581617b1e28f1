package dev.baton.store.internal.jdbc;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Stands before the database, to make it vanish or freeze. */
final class Proxy implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket listener = new ServerSocket(0, 50, LOOPBACK);
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  volatile boolean frozen;
  volatile boolean down;

  Proxy(int target) throws IOException {
    start(
        () -> {
          while (true) {
            Socket client = listener.accept();
            if (down) {
              client.close();
              continue;
            }
            Socket server = new Socket(LOOPBACK, target);
            sockets.addAll(List.of(client, server));
            start(() -> pump(client, server));
            start(() -> pump(server, client));
          }
        });
  }

  int port() {
    return listener.getLocalPort();
  }

  void cut() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  private void pump(Socket from, Socket to) throws IOException {
    try (from;
        to) {
      byte[] buffer = new byte[8192];
      for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
        if (frozen) {
          await().forever().until(() -> !frozen);
        }
        to.getOutputStream().write(buffer, 0, count);
      }
    }
  }

  private interface Task {
    void run() throws IOException;
  }

  private static void start(Task task) {
    Thread thread =
        new Thread(
            () -> {
              try {
                task.run();
              } catch (IOException closed) {
                return;
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    frozen = false;
    listener.close();
    cut();
  }
}
