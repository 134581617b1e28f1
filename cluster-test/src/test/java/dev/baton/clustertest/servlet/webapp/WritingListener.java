package dev.baton.clustertest.servlet.webapp;

import dev.baton.testing.app.Gates;
import jakarta.servlet.http.HttpSession;
import jakarta.servlet.http.HttpSessionAttributeListener;
import jakarta.servlet.http.HttpSessionBindingEvent;
import jakarta.servlet.http.HttpSessionEvent;
import jakarta.servlet.http.HttpSessionListener;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** A listener that writes to the session in its callbacks, as many do. */
public final class WritingListener implements HttpSessionListener, HttpSessionAttributeListener {
  @Override
  public void sessionCreated(HttpSessionEvent event) {
    HttpSession session = event.getSession();
    session.setAttribute("token", UUID.randomUUID().toString());
    session.setAttribute("welcome", "shown once");
    session.setAttribute("cart", new ListeningValue("cart"));
    session.setAttribute("history", new ArrayList<>());
    session.setAttribute("local.cache", "filled");
  }

  @Override
  @SuppressWarnings("unchecked")
  public void attributeAdded(HttpSessionBindingEvent event) {
    if (event.getName().startsWith("item")) {
      ((List<Object>) event.getSession().getAttribute("history")).add(event.getName());
    } else if (event.getName().equals("stall") && !isRequestThread()) {
      Gates.hold((String) event.getValue());
    }
  }

  private static boolean isRequestThread() {
    return Thread.currentThread().getName().startsWith("http-");
  }
}
