package dev.baton.clustertest.response.app;

import com.sun.management.ThreadMXBean;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.management.ManagementFactory;

/** Surrounds each request that names a {@link Way}: changes the session, and notes the outcome. */
public final class WayFilter extends HttpFilter implements ServletRequestListener {
  private static final long serialVersionUID = 1;
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (request.getHeader("x-way") == null) {
      chain.doFilter(request, response);
      return;
    }
    Exchange x = new Exchange(request, response);
    request.setAttribute(Exchange.class.getName(), x);
    request.setCharacterEncoding("UTF-8");
    response.setHeader("X-Application", "filter");
    x.journal.exchange = x;
    x.journal.thread = Thread.currentThread();
    long before = THREADS.getCurrentThreadAllocatedBytes();
    try {
      if (x.way.has(Way.Trait.PLACES_ITS_CHANGES)) {
        chain.doFilter(request, response);
      } else {
        x.withChanges(unused -> chain.doFilter(request, response));
      }
    } catch (IOException | ServletException | RuntimeException e) {
      x.note("thrown", e.getClass().getName());
      throw e;
    } finally {
      x.journal.allocatedBytes = THREADS.getCurrentThreadAllocatedBytes() - before;
      x.noteState("on return");
      x.note("sendfile", request.getAttribute("org.apache.tomcat.sendfile.filename") != null);
      x.journal.returned.countDown();
    }
  }

  @Override
  public void requestDestroyed(ServletRequestEvent event) {
    HttpServletRequest request = (HttpServletRequest) event.getServletRequest();
    if (request.getHeader("x-way") != null) {
      Journal journal = Journal.of(request.getHeader("x-visit"));
      journal.stalled.countDown();
      journal.ended.countDown();
    }
  }
}
