package dev.baton.benchmark.app;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The one servlet that every manager runs. Only {@code /open} makes a session, so a request that
 * loses its own is an error, which wrk counts.
 */
public final class ShopServlet extends HttpServlet {
  private static final long serialVersionUID = 1;
  static final String VALUE = "value";

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String action = request.getPathInfo();
    Object answer = action.equals("/open") ? open(request) : use(action, request.getSession(false));
    if (answer == null) {
      response.setStatus(HttpServletResponse.SC_GONE);
    }
    response.setContentType("text/plain");
    response.getWriter().print(answer);
  }

  /** Makes a session with a cart of so many items, or with a counter for none. */
  private static Object open(HttpServletRequest request) {
    int items = Integer.parseInt(request.getParameter("items"));
    Object value = items == 0 ? (Object) 0 : new Cart(items, ThreadLocalRandom.current());
    request.getSession().setAttribute(VALUE, value);
    return items;
  }

  private static Object use(String action, HttpSession session) {
    Object value = session == null ? null : session.getAttribute(VALUE);
    if (value == null) {
      return null;
    }
    return switch (action) {
      case "/increment" -> {
        Integer next = (Integer) value + 1;
        session.setAttribute(VALUE, next);
        yield next;
      }
      case "/synchronized" -> {
        synchronized (session) {
          yield use("/increment", session);
        }
      }
      case "/cart" -> {
        int quantity = ((Cart) value).addOne(ThreadLocalRandom.current());
        session.setAttribute(VALUE, value);
        yield quantity;
      }
      case "/replace" -> {
        int quantity = ((Cart) value).replaceOne(ThreadLocalRandom.current());
        session.setAttribute(VALUE, value);
        yield quantity;
      }
      case "/read" -> ((Cart) value).cents();
      case "/changes" -> value instanceof Cart cart ? cart.added() : value;
      default -> null;
    };
  }
}
