package dev.baton.clustertest.response.client;

import dev.baton.testing.Waits;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;

/**
 * A client's connection, which reads only when it is told to. Unlike a library's client it shows
 * each part of a reply as it arrives, and never repeats a request or opens another connection.
 */
public final class Connection implements AutoCloseable {
  /**
   * Fixed, because the system would let it grow until a client that does not read stalls nobody.
   */
  private static final int RECEIVE_BUFFER_BYTES = 128 << 10;

  private final Socket socket = new Socket();
  private final Protocol protocol;
  private final DataOutputStream out;
  private final Framing framing;
  private Reply reply;

  public Connection(Protocol protocol, InetSocketAddress server) throws IOException {
    this.protocol = protocol;
    socket.setReceiveBufferSize(RECEIVE_BUFFER_BYTES);
    socket.setTcpNoDelay(true);
    socket.setSoTimeout((int) Waits.LIMIT.toMillis());
    socket.connect(server);
    var in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), 1024));
    framing =
        switch (protocol) {
          case HTTP_1_1, HTTP_1_1_GZIP -> new Http1Framing("HTTP/1.1", in, out);
          case HTTP_1_0 -> new Http1Framing("HTTP/1.0", in, out);
          case HTTP_2, HTTP_2_GZIP -> new Http2Framing(in, out);
          case AJP -> new AjpFraming(in, out);
        };
  }

  /** Sends the request's head, and returns the reply that later reads will fill. */
  public Reply send(Call call) throws IOException {
    Map<String, String> headers = new LinkedHashMap<>(call.headers());
    if (protocol.acceptsGzip()) {
      headers.put("accept-encoding", "gzip");
    }
    reply = new Reply(call);
    try {
      framing.writeHead(new Call(call.method(), call.path(), headers));
      out.flush();
    } catch (SocketException closed) {
      reply.end(Reply.State.CUT);
    }
    return reply;
  }

  public void sendBody(byte[] body) throws IOException {
    framing.writeBody(body);
    out.flush();
  }

  /** Reads until the condition holds or the reply is over. */
  public Reply readUntil(Predicate<Reply> condition) throws IOException {
    try {
      while (reply.state() == Reply.State.OPEN && !condition.test(reply)) {
        framing.readInto(reply);
      }
    } catch (EOFException | SocketException closed) {
      reply.end(Reply.State.CUT);
    }
    return reply;
  }

  public Reply readToEnd() throws IOException {
    return readUntil(unused -> false);
  }

  public Reply exchange(Call call) throws IOException {
    send(call);
    return readToEnd();
  }

  /** Resets the connection, so that the server's next write fails. */
  public void abort() throws IOException {
    socket.setSoLinger(true, 0);
    socket.close();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
