package dev.baton.testing.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.TreeSet;

/**
 * Runs the request's {@code step} parameters in order, such as {@code set x 1} and {@code get x}.
 * The reply has what they print, with spaces between, and a Content-Length.
 *
 * <p>A step that writes makes a session if there is none. One that reads prints {@code none} then.
 */
public final class StepServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    List<String> printed = new ArrayList<>();
    for (String step : request.getParameterValues("step")) {
      String[] words = Arrays.copyOf(step.split(" ", 3), 3);
      Object result = run(words[0], words[1], words[2], request, response);
      if (result != null) {
        printed.add(result.toString());
      }
    }
    byte[] body = String.join(" ", printed).getBytes(UTF_8);
    response.setContentType("text/plain;charset=UTF-8");
    response.setContentLength(body.length);
    response.getOutputStream().write(body);
  }

  private static Object run(
      String verb,
      String name,
      String value,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    switch (verb) {
      case "create" -> request.getSession();
      case "set" -> request.getSession().setAttribute(name, value);
      case "remove" -> request.getSession().removeAttribute(name);
      case "timeout" -> request.getSession().setMaxInactiveInterval(Integer.parseInt(name));
      case "logout" -> request.getSession().invalidate();
      case "rename" -> request.changeSessionId();
      case "add" -> list(request.getSession(), name).add(value);
      case "redirect" -> response.sendRedirect(name);
      case "flush" -> response.flushBuffer();
      case "hold" -> Gates.hold(name);
      case "release" -> Gates.release(name);
      case "put" -> {
        return put(request.getSession(), name, value);
      }
      case "increment" -> {
        return increment(request.getSession(), name);
      }
      case "held" -> {
        return Gates.isHeld(name);
      }
      case "events" -> {
        return EventCounter.count(name);
      }
      case "origin" -> {
        return origin(name);
      }
      case "late" -> {
        return setIfValid((HttpSession) request.getAttribute("kept"), name, value);
      }
      case "keep" -> request.setAttribute("kept", request.getSession());
      default -> {
        HttpSession session = request.getSession(false);
        return session == null ? "none" : read(verb, name, session);
      }
    }
    return null;
  }

  private static Object read(String verb, String name, HttpSession session) {
    return switch (verb) {
      case "get" -> String.valueOf(session.getAttribute(name));
      case "describe" -> Values.describe(session.getAttribute(name));
      case "names" ->
          String.join(" ", new TreeSet<>(Collections.list(session.getAttributeNames())));
      case "id" -> session.getId();
      case "interval" -> session.getMaxInactiveInterval();
      default -> throw new IllegalArgumentException("No such step: " + verb);
    };
  }

  /** Stores one of the {@link Values}, and prints the exception if it is rejected. */
  private static String put(HttpSession session, String name, String kind) {
    Object value = Values.make(kind);
    try {
      session.setAttribute(name, value);
      return null;
    } catch (IllegalArgumentException e) {
      return e.toString();
    }
  }

  private static int increment(HttpSession session, String name) {
    int next = session.getAttribute(name) instanceof Integer last ? last + 1 : 1;
    session.setAttribute(name, next);
    return next;
  }

  /** Writes to the session that an earlier step kept, which may have ended since. */
  private static String setIfValid(HttpSession session, String name, String value) {
    try {
      session.setAttribute(name, value);
      return null;
    } catch (IllegalStateException e) {
      return "ended";
    }
  }

  /** Where the application finds a class. */
  private static Object origin(String className) {
    try {
      return Class.forName(className, false, StepServlet.class.getClassLoader())
          .getProtectionDomain()
          .getCodeSource()
          .getLocation();
    } catch (ClassNotFoundException e) {
      throw new IllegalArgumentException(e);
    }
  }

  @SuppressWarnings("unchecked")
  private static List<Object> list(HttpSession session, String name) {
    return (List<Object>) session.getAttribute(name);
  }
}
