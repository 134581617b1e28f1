package dev.baton.clustertest.harness;

import dev.baton.clustertest.harness.Network.Port;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Arrays;
import java.util.logging.Level;
import java.util.logging.Logger;

/** One connection through the proxy. */
final class Relay {
  private static final Logger LOG = Logger.getLogger(Relay.class.getName());

  private final Socket caller;
  private final Socket callee = new Socket();
  private final Port port;
  private final Route there;
  private final Route back;

  Relay(Socket caller, Port port, Route there, Route back) {
    this.caller = caller;
    this.port = port;
    this.there = there;
    this.back = back;
  }

  void run(InetSocketAddress target) {
    there.relays.add(this);
    back.relays.add(this);
    try {
      if (there.isCut() || back.isCut()) {
        // A call into a cut never arrives, not even late.
        there.pass(port, new byte[0]);
        back.pass(port, new byte[0]);
        return;
      }
      caller.setTcpNoDelay(true);
      callee.setTcpNoDelay(true);
      callee.bind(new InetSocketAddress(caller.getInetAddress(), 0));
      callee.connect(target);
      Thread answers = Waits.spawn(() -> pump(callee, caller, back));
      pump(caller, callee, there);
      answers.join();
    } catch (IOException | InterruptedException e) {
      LOG.log(Level.FINE, "The node is down", e);
    } finally {
      close();
    }
  }

  private void pump(Socket from, Socket to, Route route) {
    byte[] buffer = new byte[64 << 10];
    try {
      for (int count = read(from, buffer); count >= 0; count = read(from, buffer)) {
        to.getOutputStream().write(route.pass(port, Arrays.copyOf(buffer, count)));
      }
      // The news of a close cannot cross a cut either.
      route.pass(port, new byte[0]);
    } catch (IOException | InterruptedException e) {
      LOG.log(Level.FINE, "The receiver has gone", e);
    } finally {
      close();
    }
  }

  private static int read(Socket socket, byte[] buffer) {
    try {
      return socket.getInputStream().read(buffer);
    } catch (IOException e) {
      return -1;
    }
  }

  void close() {
    discard(caller);
    discard(callee);
    there.relays.remove(this);
    back.relays.remove(this);
  }

  static void discard(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.log(Level.FINE, "The socket was broken already", e);
    }
  }
}
