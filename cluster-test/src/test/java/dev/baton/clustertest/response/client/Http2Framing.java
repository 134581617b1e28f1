package dev.baton.clustertest.response.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.List;

/** HTTP/2 without TLS, with one stream at a time. Flow control stalls a server that is not read. */
final class Http2Framing implements Framing {
  private static final int DATA = 0;
  private static final int HEADERS = 1;
  private static final int RST_STREAM = 3;
  private static final int SETTINGS = 4;
  private static final int PING = 6;
  private static final int WINDOW_UPDATE = 8;
  private static final int END_STREAM = 1;
  private static final int ACK = 1;
  private static final int END_HEADERS = 4;
  private static final short INITIAL_WINDOW_SIZE = 4;
  private static final int STREAM_WINDOW_BYTES = 128 << 10;

  private final DataInputStream in;
  private final DataOutputStream out;
  private final Hpack hpack = new Hpack();
  private int stream = -1;
  private int unacknowledgedBytes;

  Http2Framing(DataInputStream in, DataOutputStream out) throws IOException {
    this.in = in;
    this.out = out;
    out.write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(ISO_8859_1));
    ByteBuffer window = ByteBuffer.allocate(6).putShort(INITIAL_WINDOW_SIZE);
    writeFrame(SETTINGS, 0, 0, window.putInt(STREAM_WINDOW_BYTES).array());
    widenWindow(0, 1 << 30);
  }

  @Override
  public void writeHead(Call call) throws IOException {
    ByteArrayOutputStream block = new ByteArrayOutputStream();
    Hpack.encode(":method", call.method(), block);
    Hpack.encode(":scheme", "http", block);
    Hpack.encode(":authority", "localhost", block);
    Hpack.encode(":path", call.path(), block);
    call.headers().entrySet().stream()
        .filter(header -> !header.getKey().equals("connection"))
        .forEach(header -> Hpack.encode(header.getKey(), header.getValue(), block));
    stream += 2;
    unacknowledgedBytes = 0;
    int flags = END_HEADERS | (call.hasBody() ? 0 : END_STREAM);
    writeFrame(HEADERS, flags, stream, block.toByteArray());
  }

  @Override
  public void writeBody(byte[] body) throws IOException {
    writeFrame(DATA, END_STREAM, stream, body);
  }

  @Override
  public void readInto(Reply reply) throws IOException {
    int lengthAndType = in.readInt();
    int type = lengthAndType & 0xff;
    int flags = in.readUnsignedByte();
    int id = in.readInt();
    byte[] payload = new byte[lengthAndType >>> 8];
    in.readFully(payload);
    if (type == DATA || type == HEADERS) {
      if (id != stream) {
        throw new ProtocolException("A frame of type " + type + " came after its stream's end");
      }
      if (type == DATA) {
        readData(payload, reply);
      } else {
        readHeaders(payload, reply);
      }
      if ((flags & END_STREAM) != 0) {
        reply.end(Reply.State.ENDED);
      }
    } else if (type == RST_STREAM && id == stream) {
      reply.end(Reply.State.CUT);
    } else if ((type == SETTINGS || type == PING) && (flags & ACK) == 0) {
      writeFrame(type, ACK, 0, type == PING ? payload : new byte[0]);
      out.flush();
    }
  }

  private void readData(byte[] payload, Reply reply) throws IOException {
    reply.addBody(payload, 0, payload.length);
    unacknowledgedBytes += payload.length;
    if (unacknowledgedBytes >= STREAM_WINDOW_BYTES / 2) {
      widenWindow(stream, unacknowledgedBytes);
      out.flush();
      unacknowledgedBytes = 0;
    }
  }

  private void readHeaders(byte[] payload, Reply reply) {
    List<String> fields = hpack.decode(payload);
    if (reply.hasHead()) {
      reply.addTrailers(fields);
    } else {
      int status = Integer.parseInt(fields.get(0).substring(":status: ".length()));
      reply.addHead(status, fields.subList(1, fields.size()));
    }
  }

  private void widenWindow(int id, int bytes) throws IOException {
    writeFrame(WINDOW_UPDATE, 0, id, ByteBuffer.allocate(4).putInt(bytes).array());
  }

  private void writeFrame(int type, int flags, int id, byte[] payload) throws IOException {
    out.writeInt(payload.length << 8 | type);
    out.writeByte(flags);
    out.writeInt(id);
    out.write(payload);
  }
}
