package dev.baton.clustertest.response.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** AJP 1.3, as a web server in front of Tomcat speaks it. */
final class AjpFraming implements Framing {
  private static final int TO_CONTAINER = 0x1234;
  private static final int FROM_CONTAINER = 0x4142;
  private static final int MAX_PACKET_BYTES = 8192;
  private static final byte FORWARD_REQUEST = 2;
  private static final byte SEND_BODY_CHUNK = 3;
  private static final byte SEND_HEADERS = 4;
  private static final byte END_RESPONSE = 5;
  private static final byte GET_BODY_CHUNK = 6;
  private static final byte END_OF_ATTRIBUTES = -1;
  private static final Map<String, Integer> METHODS = Map.of("GET", 2, "HEAD", 3, "POST", 4);
  private static final int FIRST_HEADER_CODE = 0xA001;
  private static final List<String> CODED_HEADERS =
      List.of(
          "content-type",
          "content-language",
          "content-length",
          "date",
          "last-modified",
          "location",
          "set-cookie",
          "set-cookie2",
          "servlet-engine",
          "status",
          "www-authenticate");

  private final DataInputStream in;
  private final DataOutputStream out;

  AjpFraming(DataInputStream in, DataOutputStream out) {
    this.in = in;
    this.out = out;
  }

  @Override
  public void writeHead(Call call) throws IOException {
    ByteBuffer packet = ByteBuffer.allocate(MAX_PACKET_BYTES);
    packet.put(FORWARD_REQUEST).put(METHODS.get(call.method()).byteValue());
    // The client's address and name, and then the server's name, port and use of TLS.
    putStrings(packet, "HTTP/1.1", call.path(), "127.0.0.1", "localhost", "localhost");
    packet.putShort((short) 80).put((byte) 0);
    packet.putShort((short) call.headers().size());
    call.headers().forEach((name, value) -> putStrings(packet, name, value));
    write(packet.put(END_OF_ATTRIBUTES));
  }

  @Override
  public void writeBody(byte[] body) throws IOException {
    write(ByteBuffer.allocate(MAX_PACKET_BYTES).putShort((short) body.length).put(body));
  }

  @Override
  public void readInto(Reply reply) throws IOException {
    if (in.readUnsignedShort() != FROM_CONTAINER) {
      throw new ProtocolException("Not the start of an AJP packet");
    }
    byte[] bytes = new byte[in.readUnsignedShort()];
    in.readFully(bytes);
    ByteBuffer packet = ByteBuffer.wrap(bytes);
    byte type = packet.get();
    if (type == GET_BODY_CHUNK) {
      // The whole body was in the first packet, which Tomcat does not ask for.
      write(ByteBuffer.allocate(0));
      out.flush();
      return;
    }
    if (reply.hasHead() == (type == SEND_HEADERS)) {
      throw new ProtocolException("An AJP packet of type " + type + " is out of order");
    }
    switch (type) {
      case SEND_HEADERS -> readHead(packet, reply);
      case SEND_BODY_CHUNK -> reply.addBody(bytes, 3, packet.getChar());
      case END_RESPONSE -> reply.end(Reply.State.ENDED);
      default -> throw new ProtocolException("An unexpected AJP packet of type " + type);
    }
  }

  private static void readHead(ByteBuffer packet, Reply reply) {
    int status = packet.getChar();
    getString(packet);
    List<String> headers = new ArrayList<>();
    for (int left = packet.getChar(); left > 0; left--) {
      boolean coded = packet.getChar(packet.position()) >= FIRST_HEADER_CODE;
      String name =
          coded ? CODED_HEADERS.get(packet.getChar() - FIRST_HEADER_CODE) : getString(packet);
      headers.add(name.toLowerCase(Locale.ROOT) + ": " + getString(packet));
    }
    reply.addHead(status, headers);
  }

  private static void putStrings(ByteBuffer packet, String... texts) {
    for (String text : texts) {
      packet.putShort((short) text.length()).put(text.getBytes(ISO_8859_1)).put((byte) 0);
    }
  }

  private static String getString(ByteBuffer packet) {
    byte[] text = new byte[packet.getChar()];
    packet.get(text).get();
    return new String(text, ISO_8859_1);
  }

  private void write(ByteBuffer packet) throws IOException {
    out.writeShort(TO_CONTAINER);
    out.writeShort(packet.position());
    out.write(packet.array(), 0, packet.position());
  }
}
