package dev.baton.tomcat.internal.request;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import java.io.IOException;

/** A response's byte stream, behind the {@link Gate}. */
final class GatedStream extends ServletOutputStream {
  final ServletOutputStream out;
  private final Gate gate;

  GatedStream(ServletOutputStream out, Gate gate) {
    this.out = out;
    this.gate = gate;
  }

  @Override
  public void write(int octet) throws IOException {
    if (gate.beforeBytes(1)) {
      out.write(octet);
    }
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (gate.beforeBytes(length)) {
      out.write(bytes, offset, length);
    }
  }

  @Override
  public void flush() throws IOException {
    if (gate.beforeFlush(false)) {
      out.flush();
    }
  }

  @Override
  public void close() throws IOException {
    if (gate.beforeClose()) {
      out.close();
    }
  }

  @Override
  public boolean isReady() {
    return out.isReady();
  }

  @Override
  public void setWriteListener(WriteListener listener) {
    out.setWriteListener(listener);
  }
}
