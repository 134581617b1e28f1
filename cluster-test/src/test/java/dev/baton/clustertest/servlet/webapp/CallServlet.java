package dev.baton.clustertest.servlet.webapp;

import dev.baton.testing.app.Gates;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Makes the calls in the request's {@code call} parameters, in order, and prints their results with
 * spaces between. A call that throws prints the exception's name. Those that need no request are
 * {@link SessionCalls}.
 */
public final class CallServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  /** The calls that another application has left to this one. */
  private static final String PASSED = "passed";

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    String[] calls =
        request.getAttribute(PASSED) instanceof String passed
            ? passed.split(",")
            : request.getParameterValues("call");
    response.setContentType("text/plain;charset=UTF-8");
    List<String> printed = new ArrayList<>();
    for (String call : calls) {
      try {
        Object result = call(call, request, response);
        if (result != null) {
          printed.add(result.toString());
        }
      } catch (IllegalStateException | IllegalArgumentException e) {
        printed.add(e.getClass().getSimpleName());
      }
    }
    if (!printed.isEmpty()) {
      response.getWriter().print(String.join(" ", printed));
    }
  }

  private Object call(String call, HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    String[] words = Arrays.copyOf(call.split(" ", 3), 3);
    switch (words[0]) {
      case "create" -> request.getSession();
      case "keep" -> request.setAttribute("kept", request.getSession());
      case "rename" -> request.changeSessionId();
      case "login" -> request.login("ada", "lovelace");
      case "hold" -> Gates.hold(words[1]);
      case "include" -> pass(request, words).include(request, response);
      case "forward" -> pass(request, words).forward(request, response);
      case "afterwards" -> afterwards(request.startAsync(request, response), words[1], words[2]);
      default -> {
        return ask(call, words, request, response);
      }
    }
    return null;
  }

  private Object ask(
      String call, String[] words, HttpServletRequest request, HttpServletResponse response) {
    return switch (words[0]) {
      case "requested" -> String.valueOf(request.getRequestedSessionId());
      case "valid" -> request.isRequestedSessionIdValid();
      case "fromCookie" -> request.isRequestedSessionIdFromCookie();
      case "fromUrl" -> request.isRequestedSessionIdFromURL();
      case "link" -> response.encodeURL("next");
      case "protocol" -> request.getProtocol();
      case "now" -> System.currentTimeMillis();
      case "release" -> getServletContext().getInitParameter("release");
      case "attribute" -> String.valueOf(request.getAttribute(words[1]));
      case "eventLog" -> EventLog.read(words[1]);
      case "decoded" -> PlainValue.timesDecoded(words[1]);
      default -> {
        HttpSession session =
            request.getAttribute("kept") instanceof HttpSession kept
                ? kept
                : request.getSession(false);
        yield session == null ? "none" : SessionCalls.call(session, call);
      }
    };
  }

  private RequestDispatcher pass(HttpServletRequest request, String[] words) {
    request.setAttribute(PASSED, words[2]);
    return getServletContext().getContext(words[1]).getRequestDispatcher("/calls");
  }

  /** Makes a call on another thread, once the gate opens. */
  private static void afterwards(AsyncContext async, String gate, String call) {
    HttpServletRequest request = (HttpServletRequest) async.getRequest();
    async.start(
        () -> {
          Gates.hold(gate);
          SessionCalls.call(request.getSession(), call);
          async.complete();
        });
  }
}
