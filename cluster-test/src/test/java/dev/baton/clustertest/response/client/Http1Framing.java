package dev.baton.clustertest.response.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** HTTP/1.0 and HTTP/1.1. What follows a 101 counts as its body. */
final class Http1Framing implements Framing {
  private final String version;
  private final DataInputStream in;
  private final DataOutputStream out;
  private final byte[] buffer = new byte[16 << 10];
  private boolean chunked;
  private int leftInChunk;

  Http1Framing(String version, DataInputStream in, DataOutputStream out) {
    this.version = version;
    this.in = in;
    this.out = out;
  }

  @Override
  public void writeHead(Call call) throws IOException {
    Map<String, String> headers = new LinkedHashMap<>(call.headers());
    headers.put("host", "localhost");
    headers.putIfAbsent("connection", "keep-alive");
    StringBuilder head = new StringBuilder(call.method() + " " + call.path() + " " + version);
    headers.forEach((name, value) -> head.append("\r\n").append(name).append(": ").append(value));
    out.write((head + "\r\n\r\n").getBytes(ISO_8859_1));
  }

  @Override
  public void writeBody(byte[] body) throws IOException {
    out.write(body);
  }

  @Override
  public void readInto(Reply reply) throws IOException {
    if (!reply.hasHead()) {
      readHead(reply);
    } else if (chunked) {
      readChunk(reply);
    } else {
      long left = reply.length() < 0 ? Long.MAX_VALUE : reply.length() - reply.received();
      if (readBody(reply, left) < 0) {
        reply.end(reply.length() < 0 ? Reply.State.CLOSED : Reply.State.CUT);
      }
    }
    if (reply.received() == reply.length()) {
      reply.end(Reply.State.ENDED);
    }
  }

  private void readHead(Reply reply) throws IOException {
    String line = readLine();
    if (!line.startsWith("HTTP/1.1 ")) {
      throw new ProtocolException("Not a status line: " + line);
    }
    reply.addHead(Integer.parseInt(line.substring(9, 12)), readFields());
    chunked = "chunked".equals(reply.header("transfer-encoding"));
  }

  private void readChunk(Reply reply) throws IOException {
    if (leftInChunk == 0) {
      if (reply.received() > 0 && !readLine().isEmpty()) {
        throw new ProtocolException("A chunk is longer than it says");
      }
      leftInChunk = Integer.parseInt(readLine(), 16);
      if (leftInChunk == 0) {
        reply.addTrailers(readFields());
        reply.end(Reply.State.ENDED);
        return;
      }
    }
    int count = readBody(reply, leftInChunk);
    if (count < 0) {
      reply.end(Reply.State.CUT);
    } else {
      leftInChunk -= count;
    }
  }

  private int readBody(Reply reply, long limit) throws IOException {
    int count = in.read(buffer, 0, (int) Math.min(limit, buffer.length));
    if (count > 0) {
      reply.addBody(buffer, 0, count);
    }
    return count;
  }

  private List<String> readFields() throws IOException {
    List<String> fields = new ArrayList<>();
    for (String line = readLine(); !line.isEmpty(); line = readLine()) {
      int colon = line.indexOf(':');
      fields.add(line.substring(0, colon).toLowerCase(Locale.ROOT) + line.substring(colon));
    }
    return fields;
  }

  private String readLine() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.readUnsignedByte(); next != '\n'; next = in.readUnsignedByte()) {
      line.append((char) next);
    }
    return line.toString().stripTrailing();
  }
}
