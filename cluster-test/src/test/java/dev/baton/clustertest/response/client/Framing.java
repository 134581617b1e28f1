package dev.baton.clustertest.response.client;

import java.io.IOException;

/** One protocol's format for requests and replies, on one connection. */
interface Framing {
  void writeHead(Call call) throws IOException;

  /** Writes the whole body, which fits into one frame. */
  void writeBody(byte[] body) throws IOException;

  /** Reads one frame, head or piece of the body. */
  void readInto(Reply reply) throws IOException;
}
