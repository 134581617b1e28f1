package dev.baton.tomcat.internal.request;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.ServletResponseWrapper;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.lang.reflect.InvocationTargetException;
import org.jspecify.annotations.Nullable;

/**
 * The response that the application sees: every way of sending passes the {@link Gate}. It is
 * public because applications call its methods by reflection, from a page's expressions for one.
 */
public final class GatedResponse extends HttpServletResponseWrapper {
  private final Gate gate;
  private @Nullable GatedStream stream;
  private @Nullable GatedWriter writer;
  private boolean forwarded;

  GatedResponse(HttpServletResponse response, ReplicatedRequest replicated) {
    super(response);
    this.gate = new Gate(replicated);
  }

  static boolean isGated(ServletResponse response) {
    return response instanceof GatedResponse
        || (response instanceof ServletResponseWrapper wrapper
            && wrapper.isWrapperFor(GatedResponse.class));
  }

  /**
   * Ends a forward as Tomcat ends one with a bare response: further output is dropped, and the
   * response leaves when the filters are done. Tomcat 10.1 would close a wrapper's writer, and so
   * send it now.
   */
  void endForward() {
    forwarded = true;
    gate.suspend();
  }

  @Override
  public ServletOutputStream getOutputStream() throws IOException {
    ServletOutputStream out = super.getOutputStream();
    if (stream == null || stream.out != out) {
      stream = new GatedStream(out, gate);
    }
    return stream;
  }

  @Override
  public PrintWriter getWriter() throws IOException {
    if (forwarded && gate.isSuspended()) {
      return new PrintWriter(Writer.nullWriter());
    }
    PrintWriter target = super.getWriter();
    if (writer == null || writer.target != target) {
      writer = new GatedWriter(target, gate);
    }
    return writer;
  }

  @Override
  public void flushBuffer() throws IOException {
    if (gate.beforeFlush(writer != null)) {
      super.flushBuffer();
    }
  }

  @Override
  public void sendRedirect(String location) throws IOException {
    if (gate.beforeRedirect()) {
      super.sendRedirect(location);
    }
  }

  /** This and the next two override Servlet 6.1's methods, which the build does not see. */
  public void sendRedirect(String location, int status) throws IOException {
    sendRedirect(location, status, true);
  }

  public void sendRedirect(String location, boolean clearBuffer) throws IOException {
    sendRedirect(location, SC_FOUND, clearBuffer);
  }

  public void sendRedirect(String location, int status, boolean clearBuffer) throws IOException {
    if (!gate.beforeRedirect()) {
      return;
    }
    try {
      HttpServletResponse.class
          .getMethod("sendRedirect", String.class, int.class, boolean.class)
          .invoke(getResponse(), location, status, clearBuffer);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
    } catch (ReflectiveOperationException e) {
      throw new UnsupportedOperationException("This redirect needs Tomcat 11", e);
    }
  }
}
