package dev.baton.clustertest.response.app;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Lets a client make a session, and reach the {@link Journal} of one of its requests. */
public final class ControlServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    response.setContentType("text/plain;charset=UTF-8");
    response.getWriter().print(answer(request, request.getHeader("x-visit")));
  }

  private static Object answer(HttpServletRequest request, String visit) {
    switch (request.getPathInfo()) {
      case "/ping" -> {
        return "pong";
      }
      case "/new" -> {
        request.getSession().setAttribute(Counter.NAME, new Counter(0));
        return request.getSession().getId();
      }
      case "/count" -> {
        return request.getSession(false) == null
            ? "no session"
            : request.getSession().getAttribute(Counter.NAME);
      }
      case "/journal" -> {
        return Journal.close(visit);
      }
      default -> {
        return steer(request.getPathInfo(), Journal.of(visit));
      }
    }
  }

  private static Object steer(String command, Journal journal) {
    switch (command) {
      case "/resume" -> journal.resumed.countDown();
      case "/await-return" -> journal.await(journal.returned, "the first thread's return");
      case "/await-pause" -> journal.await(journal.paused, "a pause");
      case "/await-stall" -> journal.await(journal.stalled, "a stall");
      case "/thread-state" -> {
        return journal.thread.getState();
      }
      default -> throw new IllegalArgumentException(command);
    }
    return "";
  }
}
