package dev.baton.tomcat.internal.gate;

import dev.baton.tomcat.internal.gate.GatedRequest.Checkpoint;
import jakarta.servlet.http.HttpServletResponse;
import org.apache.coyote.Response;

/** Follows a committed response, to find the point at which a client would take it as complete. */
final class Progress {
  private final boolean hasBody;

  /** Negative if only the close ends the body. */
  private final long length;

  private long written;
  private boolean complete;

  Progress(Response response, String method) {
    int status = response.getStatus();
    hasBody =
        status >= HttpServletResponse.SC_OK
            && status != HttpServletResponse.SC_NO_CONTENT
            && status != HttpServletResponse.SC_RESET_CONTENT
            && status != HttpServletResponse.SC_NOT_MODIFIED
            && !"HEAD".equals(method);
    length = response.getContentLengthLong();
    complete = !hasBody || length == 0;
  }

  /** If not, Tomcat discards whatever the application writes. */
  boolean hasBody() {
    return hasBody;
  }

  boolean isComplete() {
    return complete;
  }

  /** Counts a write, and returns whether it is the one that completes the response. */
  boolean add(int bytes) {
    written += bytes;
    return length >= 0 && written >= length && close();
  }

  /** Returns whether the response was incomplete until now. */
  boolean close() {
    boolean completes = !complete;
    complete = true;
    return completes;
  }

  /** Returns how many bytes of the completing write are past the declared length. */
  int excess() {
    return (int) (written - length);
  }

  /** Returns the checkpoint that releasing the output so far would pass. */
  Checkpoint checkpoint() {
    return complete ? Checkpoint.LAST_BYTE : Checkpoint.FIRST_BYTE;
  }
}
