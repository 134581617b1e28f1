package dev.baton.testing.probe;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import javax.management.JMException;

/** Shows a node's heap at {@code /heap} and its MBeans at {@code /jmx}. */
public final class ProbeServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    response.setContentType("text/plain;charset=UTF-8");
    if (request.getPathInfo().equals("/heap")) {
      response.getWriter().print(heapAfterGc());
      return;
    }
    try {
      response.getWriter().print(JmxTunnel.execute(request.getParameter("call")));
    } catch (ReflectiveOperationException e) {
      if (!(e.getCause() instanceof JMException rejected)) {
        throw new ServletException(e);
      }
      response.setStatus(HttpServletResponse.SC_BAD_REQUEST);
      response.getWriter().print(rejected);
    }
  }

  private static long heapAfterGc() {
    System.gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }
}
