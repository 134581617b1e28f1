package dev.baton.tomcat.internal.gate;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.coyote.CloseNowException;
import org.apache.coyote.Response;
import org.apache.coyote.http11.HttpOutputBuffer;
import org.apache.coyote.http11.OutputFilter;

/**
 * Keeps an HTTP/2 response that was cut off from being completed. Tomcat would end the stream
 * normally before it resets it, and the client would take the response as a success.
 */
final class UnendingStream implements OutputFilter {
  private final long bytesWritten;

  UnendingStream(long bytesWritten) {
    this.bytesWritten = bytesWritten;
  }

  @Override
  public int doWrite(ByteBuffer chunk) throws IOException {
    throw cutOff();
  }

  @Override
  public void flush() throws IOException {
    throw cutOff();
  }

  @Override
  public void end() throws IOException {
    throw cutOff();
  }

  private static IOException cutOff() {
    return new CloseNowException("The response was cut off");
  }

  @Override
  public long getBytesWritten() {
    return bytesWritten;
  }

  @Override
  public void setResponse(Response response) {}

  @Override
  public void setBuffer(HttpOutputBuffer next) {}

  @Override
  public void recycle() {}
}
