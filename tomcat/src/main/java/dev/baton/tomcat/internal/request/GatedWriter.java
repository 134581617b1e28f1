package dev.baton.tomcat.internal.request;

import java.io.PrintWriter;

/** A response's writer, behind the {@link Gate}. It buffers nothing itself. */
final class GatedWriter extends PrintWriter {
  final PrintWriter target;
  private final Gate gate;

  GatedWriter(PrintWriter target, Gate gate) {
    super(target);
    this.target = target;
    this.gate = gate;
  }

  @Override
  public void write(int character) {
    if (gate.beforeChars(1)) {
      target.write(character);
    }
  }

  /** In pieces that fit Tomcat's buffer, which then empties at points that the gate can foresee. */
  @Override
  public void write(char[] characters, int offset, int length) {
    for (int done = 0; done < length; done += gate.charBufferSize) {
      int count = Math.min(length - done, gate.charBufferSize);
      if (gate.beforeChars(count)) {
        target.write(characters, offset + done, count);
      }
    }
  }

  @Override
  public void write(String text, int offset, int length) {
    for (int done = 0; done < length; done += gate.charBufferSize) {
      int count = Math.min(length - done, gate.charBufferSize);
      if (gate.beforeChars(count)) {
        target.write(text, offset + done, count);
      }
    }
  }

  @Override
  public void println() {
    write(System.lineSeparator());
  }

  @Override
  public void flush() {
    if (gate.beforeFlush(true)) {
      target.flush();
    }
  }

  @Override
  public void close() {
    if (gate.beforeClose()) {
      target.close();
    }
  }

  /** This flushes. */
  @Override
  public boolean checkError() {
    return !gate.beforeFlush(true) || target.checkError();
  }
}
