package dev.baton.clustertest.vaadin.app;

import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.Collection;
import java.util.Collections;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Looks into a {@code VaadinSession} without a request to Vaadin, which would change it. It uses
 * reflection, because Vaadin on the tests' class path would start in every embedded Tomcat.
 */
@WebServlet("/probe")
public final class SessionProbe extends HttpServlet {
  private static final long serialVersionUID = 1;

  private static final AtomicInteger ENCODINGS = new AtomicInteger();

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    response.setContentType("text/plain;charset=UTF-8");
    try {
      Object answer =
          switch (request.getParameter("action")) {
            case "text" -> text(vaadinSession(request));
            case "size" -> size(vaadinSession(request));
            case "startCounting" -> startCounting(vaadinSession(request));
            case "encodings" -> ENCODINGS.get();
            default -> throw new ServletException("Unknown action");
          };
      response.getWriter().print(answer);
    } catch (ReflectiveOperationException e) {
      throw new ServletException(e);
    }
  }

  private static Object vaadinSession(HttpServletRequest request) {
    HttpSession session = request.getSession(false);
    return Collections.list(session.getAttributeNames()).stream()
        .filter(name -> name.startsWith("com.vaadin.flow.server.VaadinSession."))
        .map(session::getAttribute)
        .findAny()
        .orElseThrow();
  }

  /** The text of all open pages. */
  private static String text(Object session) throws ReflectiveOperationException {
    StringBuilder text = new StringBuilder();
    for (Object ui : (Collection<?>) call(session, "getUIs")) {
      Object view = call(call(ui, "getCurrentView"), "getElement");
      text.append(call(view, "getTextRecursively"));
    }
    return text.toString();
  }

  private static int size(Object session) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(session);
    }
    return bytes.size();
  }

  private static String startCounting(Object session) throws ReflectiveOperationException {
    session
        .getClass()
        .getMethod("setAttribute", String.class, Object.class)
        .invoke(session, "counter", new EncodingCounter());
    return "counting";
  }

  private static Object call(Object target, String method) throws ReflectiveOperationException {
    return target.getClass().getMethod(method).invoke(target);
  }

  /** Counts how often the session that holds it is serialized. */
  private static final class EncodingCounter implements Serializable {
    private static final long serialVersionUID = 1;

    private void writeObject(ObjectOutputStream out) throws IOException {
      ENCODINGS.incrementAndGet();
      out.defaultWriteObject();
    }
  }
}
