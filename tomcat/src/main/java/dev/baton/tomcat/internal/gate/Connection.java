package dev.baton.tomcat.internal.gate;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.coyote.AbstractProcessor;
import org.apache.coyote.ActionCode;
import org.apache.coyote.ActionHook;
import org.apache.coyote.Constants;
import org.apache.coyote.OutputBuffer;
import org.apache.coyote.Request;
import org.apache.coyote.Response;
import org.apache.coyote.ajp.AjpProcessor;
import org.apache.coyote.http2.Http2OutputBuffer;
import org.apache.tomcat.util.http.MimeHeaders;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

/** The client's side of the gate: Tomcat's own processor for HTTP/1.1, HTTP/2 or AJP. */
final class Connection {
  private static final String SET_COOKIE = "Set-Cookie";
  private static final byte[] UNAVAILABLE_BODY =
      "Your session cannot be reached just now. Please try again.\n"
          .getBytes(StandardCharsets.UTF_8);

  private final Response response;
  private final AbstractProcessor processor;
  private final OutputBuffer buffer;
  private final long requestStartNanos;
  private volatile boolean aborted;

  Connection(Response response) {
    ActionHook hook = CoyoteInternals.hook(response);
    if (!(hook instanceof AbstractProcessor known)) {
      throw CoyoteInternals.unsupported(
          "the connector does not use one of Tomcat's own protocols", null);
    }
    this.response = response;
    this.processor = known;
    this.buffer = CoyoteInternals.buffer(response);
    this.requestStartNanos = response.getRequest().getStartTimeNanos();
  }

  /** Whether Tomcat has given the response object to another request. */
  boolean isRecycled() {
    return response.getRequest().getStartTimeNanos() != requestStartNanos;
  }

  /** Whether reading the request's body writes to the socket. */
  boolean writesToRead() {
    return processor instanceof AjpProcessor;
  }

  void beforeEachRead(Runnable action) {
    Request request = response.getRequest();
    if (!(request.getInputBuffer() instanceof GatedInput)) {
      request.setInputBuffer(new GatedInput(request.getInputBuffer(), action));
    }
  }

  /** Takes the gate out of the request and the response. */
  void bypass(ActionHook gate) {
    if (CoyoteInternals.hook(response) == gate) {
      if (response.getRequest().getInputBuffer() instanceof GatedInput input) {
        response.getRequest().setInputBuffer(input.body());
      }
      CoyoteInternals.redirect(response, processor, buffer);
    }
  }

  void action(ActionCode code, @Nullable Object parameter) {
    processor.action(code, parameter);
  }

  int write(ByteBuffer chunk) throws IOException {
    return buffer.doWrite(chunk);
  }

  long bytesWritten() {
    return buffer.getBytesWritten();
  }

  /** Uses the status of the commit. Tomcat may since have changed it, for its access log. */
  void writeHeaders(int status) throws IOException {
    int latest = response.getStatus();
    response.setStatus(status);
    try {
      CoyoteInternals.writeHeaders(processor);
    } catch (RuntimeException e) {
      // The headers are too large. Tomcat responds with 500 if nothing counts as sent.
      response.setCommitted(false);
      throw e;
    } finally {
      response.setStatus(latest);
    }
  }

  /** Ends the response in a way that the client cannot take for a complete one. */
  void abort(Throwable cause) {
    aborted = true;
    if (buffer instanceof Http2OutputBuffer stream) {
      stream.addFilter(new UnendingStream(bytesWritten()));
    }
    action(ActionCode.CLOSE_NOW, cause);
  }

  /** Does the part of a rejection that is safe only on Tomcat's thread, after the application. */
  void finishRejection() {
    if (!(processor instanceof AjpProcessor)) {
      return;
    }
    SocketWrapperBase<?> socket = CoyoteInternals.socket(processor);
    if (!aborted) {
      action(ActionCode.CLOSE, null);
    } else if (socket != null) {
      // Tomcat would forget the error and wait for the next request, while the proxy waits too.
      socket.close();
    }
  }

  /** Sends a 503 instead of a response of which nothing has been sent. */
  void sendUnavailable(Predicate<String> keepsCookie) throws IOException {
    replace(HttpServletResponse.SC_SERVICE_UNAVAILABLE, UNAVAILABLE_BODY, keepsCookie);
  }

  /** Sends a 500 instead of a response whose headers could not be written. */
  void sendServerError() throws IOException {
    replace(HttpServletResponse.SC_INTERNAL_SERVER_ERROR, new byte[0], cookie -> false);
  }

  private void replace(int status, byte[] body, Predicate<String> keepsCookie) throws IOException {
    response.setCommitted(true);
    MimeHeaders headers = response.getMimeHeaders();
    List<String> cookies =
        Collections.list(headers.values(SET_COOKIE)).stream().filter(keepsCookie).toList();
    long length = response.getContentLengthLong();
    headers.recycle();
    response.setErrorReported();
    response.setLocale(null);
    CoyoteInternals.setTrailers(response, null);
    response.getRequest().getAttributes().remove(Constants.SENDFILE_FILENAME_ATTR);

    response.setStatus(status);
    cookies.forEach(cookie -> response.addHeader(SET_COOKIE, cookie));
    if (status == HttpServletResponse.SC_SERVICE_UNAVAILABLE) {
      response.setHeader("Retry-After", "1");
    }
    response.setHeader("Cache-Control", "no-store");
    // As a plain header, so that the application's character encoding stays out of it.
    response.setContentType(null);
    headers.setValue("Content-Type").setString("text/plain;charset=UTF-8");
    response.setContentLength(body.length);
    CoyoteInternals.writeHeaders(processor);
    // Tomcat 11 closes the application's stream when that reaches the response's length.
    response.setContentLength(length);
    write(ByteBuffer.wrap(body));
    action(ActionCode.CLIENT_FLUSH, null);
    // Closing an AJP response may read the request's body, which the application may be reading.
    if (!(processor instanceof AjpProcessor)) {
      action(ActionCode.CLOSE, null);
    }
    if (processor.isUpgrade()) {
      // Tomcat would still hand the connection to the application's protocol.
      action(ActionCode.CLOSE_NOW, null);
    }
  }

  /** Returns a test of whether the socket is open, which stays valid after the request. */
  BooleanSupplier socketIsOpen() {
    SocketWrapperBase<?> socket = CoyoteInternals.socket(processor);
    return () -> socket != null && !socket.isClosed();
  }
}
