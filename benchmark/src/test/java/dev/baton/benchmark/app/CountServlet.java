package dev.baton.benchmark.app;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import org.apache.catalina.Manager;

/**
 * Answers with the number of sessions once there are so many, or after ten seconds. Asking again
 * and again from outside would take the processor from a node that is still copying them.
 */
public final class CountServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    int wanted = Integer.parseInt(request.getParameter("sessions"));
    Manager manager = FillServlet.manager(getServletContext());
    long deadline = System.nanoTime() + SECONDS.toNanos(10);
    while (manager.getActiveSessions() < wanted && deadline - System.nanoTime() > 0) {
      LockSupport.parkNanos(MILLISECONDS.toNanos(20));
    }
    response.getWriter().print(manager.getActiveSessions());
  }
}
