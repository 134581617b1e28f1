package dev.baton.clustertest.response.app;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Runs the request's {@link Way}, or its page if the request was dispatched here. */
public final class WayServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  /** For the JSP. */
  public static void changeEarly(HttpServletRequest request) {
    Exchange.of(request).changeEarly();
  }

  /** For the JSP. */
  public static void changeLate(HttpServletRequest request) {
    Exchange.of(request).changeLate();
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    response.setContentType("text/plain;charset=UTF-8");
    if (request.getDispatcherType() == DispatcherType.REQUEST) {
      Exchange x = Exchange.of(request);
      x.run(x.way.action);
    } else {
      Exchange x = new Exchange(request, response);
      x.noteState("in the page, by " + request.getDispatcherType());
      x.run(x.way.page);
    }
  }
}
