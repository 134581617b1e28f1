package dev.baton.tomcat.internal.gate;

import java.io.IOException;
import org.apache.coyote.InputBuffer;
import org.apache.tomcat.util.net.ApplicationBufferHandler;

/**
 * Sends the held output before each read of an AJP request's body. Such a read writes to the
 * socket, to ask the proxy for more, so it must not overlap with a release by the timer.
 */
record GatedInput(InputBuffer body, Runnable release) implements InputBuffer {

  @Override
  public int doRead(ApplicationBufferHandler handler) throws IOException {
    release.run();
    return body.doRead(handler);
  }

  @Override
  public int available() {
    return body.available();
  }
}
