package dev.baton.benchmark.store.app;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.concurrent.ThreadLocalRandom;

/** Gives a new user a session of about 1 KB, and returns the size to a known one. */
public final class ProfileServlet extends HttpServlet {
  public static final int BYTES = 1000;
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    HttpSession session = request.getSession();
    if (session.isNew()) {
      byte[] data = new byte[BYTES];
      ThreadLocalRandom.current().nextBytes(data);
      session.setAttribute("user", "user" + ThreadLocalRandom.current().nextInt(1_000_000));
      session.setAttribute("data", data);
    } else {
      response.getWriter().print(((byte[]) session.getAttribute("data")).length);
    }
  }
}
