package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.Arrays;

/**
 * Writes 4 MiB without blocking, and changes the session in the middle and after the last write.
 */
public final class DownloadServlet extends HttpServlet {
  private static final long serialVersionUID = 1;
  private static final int PIECES = 64;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    HttpSession session = request.getSession();
    AsyncContext async = request.startAsync();
    ServletOutputStream out = response.getOutputStream();
    byte[] piece = new byte[64 << 10];
    Arrays.fill(piece, (byte) 'x');
    out.setWriteListener(
        new WriteListener() {
          private int written;

          @Override
          public void onWritePossible() throws IOException {
            while (out.isReady()) {
              if (written == PIECES) {
                SessionCalls.call(session, "add downloads finished");
                async.complete();
                return;
              }
              out.write(piece);
              if (++written == PIECES / 2) {
                session.setAttribute("progress", "half");
              }
            }
          }

          @Override
          public void onError(Throwable failure) {
            async.complete();
          }
        });
  }
}
