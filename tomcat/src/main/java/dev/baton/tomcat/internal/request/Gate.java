package dev.baton.tomcat.internal.request;

import dev.baton.core.internal.attribute.CommitScope;
import org.apache.catalina.connector.OutputBuffer;
import org.apache.catalina.connector.Response;

/**
 * Decides which of a response's writes could put bytes on the wire, and replicates before those.
 *
 * <p>Values are checked for changes made in place only before the first byte and before the last,
 * so a streamed response does not pay for each write. In between, only what was set is sent.
 */
final class Gate {
  private static final int MAX_BYTES_PER_CHAR = 4;

  private final ReplicatedRequest replicated;
  private final Response response;

  /** Tomcat gathers this many characters before it turns any into bytes. */
  final int charBufferSize;

  Gate(ReplicatedRequest replicated) {
    this.replicated = replicated;
    this.response = replicated.response;
    int desired = replicated.request.getConnector().getProtocolHandler().getDesiredBufferSize();
    this.charBufferSize = desired > 0 ? desired : OutputBuffer.DEFAULT_BUFFER_SIZE;
  }

  /** Each of these returns whether the application's output is still wanted. */
  boolean beforeBytes(int count) {
    long total = response.getContentWritten() + count;
    // Tomcat 11 sends the response as soon as its Content-Length is reached, however small it is.
    if (completes(total) || (total > response.getBufferSize() && !response.isCommitted())) {
      replicated.replicate(CommitScope.ALL);
    }
    return !replicated.isRejected();
  }

  /** The count must not pass {@link #charBufferSize}. */
  boolean beforeChars(int count) {
    long written = response.getContentWritten();
    long total = written + count;
    boolean overflows = (total - 1) / charBufferSize > Math.max(0, written - 1) / charBufferSize;
    long bytes = total * MAX_BYTES_PER_CHAR;
    if (overflows
        && bytes > response.getBufferSize()
        && (!response.isCommitted() || completes(bytes))) {
      replicated.replicate(CommitScope.ALL);
    }
    return !replicated.isRejected();
  }

  boolean beforeFlush(boolean chars) {
    long bytes = response.getContentWritten() * (chars ? MAX_BYTES_PER_CHAR : 1);
    replicated.replicate(
        !response.isCommitted() || completes(bytes) ? CommitScope.ALL : CommitScope.SET);
    return !replicated.isRejected();
  }

  boolean beforeClose() {
    replicated.replicate(CommitScope.ALL);
    return !replicated.isRejected();
  }

  /** A redirect leaves at the request's end, unless the context gives it a body. */
  boolean beforeRedirect() {
    return replicated.request.getContext().getSendRedirectBody() ? beforeClose() : isOpen();
  }

  void suspend() {
    response.setSuspended(true);
  }

  boolean isSuspended() {
    return response.isSuspended();
  }

  boolean isOpen() {
    return !replicated.isRejected();
  }

  /** Whether a client could have the whole response after this many bytes, with no end mark. */
  private boolean completes(long bytes) {
    long length = response.getCoyoteResponse().getContentLengthLong();
    return length >= 0 && bytes >= length;
  }
}
