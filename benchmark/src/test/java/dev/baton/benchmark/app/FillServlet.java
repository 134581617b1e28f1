package dev.baton.benchmark.app;

import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.catalina.Globals;
import org.apache.catalina.Manager;
import org.apache.catalina.Session;
import org.apache.catalina.WebResourceRoot;

/** Makes many sessions a request, up to a given total, and answers how many were left to make. */
public final class FillServlet extends HttpServlet {
  private static final long serialVersionUID = 1;
  private static final int BATCH = 50;

  private final AtomicInteger made = new AtomicInteger();

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    int wanted = Integer.parseInt(request.getParameter("sessions"));
    int items = Integer.parseInt(request.getParameter("items"));
    Manager manager = manager(getServletContext());
    int left = wanted - made.getAndUpdate(count -> Math.min(count + BATCH, wanted));
    for (int i = 0; i < Math.min(left, BATCH); i++) {
      Session session = manager.createSession(null);
      session.access();
      session
          .getSession()
          .setAttribute(ShopServlet.VALUE, new Cart(items, ThreadLocalRandom.current()));
      session.endAccess();
    }
    response.getWriter().print(left);
  }

  static Manager manager(ServletContext context) {
    var resources = (WebResourceRoot) context.getAttribute(Globals.RESOURCES_ATTR);
    return resources.getContext().getManager();
  }
}
