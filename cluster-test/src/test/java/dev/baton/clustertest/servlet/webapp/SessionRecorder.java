package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.http.HttpSession;
import jakarta.servlet.http.HttpSessionEvent;
import jakarta.servlet.http.HttpSessionIdListener;
import jakarta.servlet.http.HttpSessionListener;
import org.apache.catalina.ContainerEvent;
import org.apache.catalina.ContainerListener;
import org.apache.catalina.Context;
import org.apache.catalina.Globals;
import org.apache.catalina.WebResourceRoot;

/** Records session events in the {@link EventLog}, as a container listener too. */
public final class SessionRecorder
    implements HttpSessionListener,
        HttpSessionIdListener,
        ServletContextListener,
        ContainerListener {

  @Override
  public void sessionCreated(HttpSessionEvent event) {
    EventLog.write(event.getSession(), "created");
  }

  /** The log has it too, because it outlasts the application. */
  @Override
  public void sessionDestroyed(HttpSessionEvent event) {
    HttpSession session = event.getSession();
    EventLog.write(session, "destroyed x=" + session.getAttribute("x"));
    session.getServletContext().log("Destroyed " + session.getId());
  }

  @Override
  public void sessionIdChanged(HttpSessionEvent event, String oldId) {
    EventLog.write(oldId, oldId.equals(event.getSession().getId()) ? "kept its id" : "renamed");
  }

  @Override
  public void containerEvent(ContainerEvent event) {
    if (event.getType().equals(Context.CHANGE_SESSION_ID_EVENT)) {
      EventLog.write(((String[]) event.getData())[0], "container renamed");
    }
  }

  @Override
  public void contextInitialized(ServletContextEvent event) {
    container(event).addContainerListener(this);
  }

  @Override
  public void contextDestroyed(ServletContextEvent event) {
    container(event).removeContainerListener(this);
  }

  private static Context container(ServletContextEvent event) {
    Object resources = event.getServletContext().getAttribute(Globals.RESOURCES_ATTR);
    return ((WebResourceRoot) resources).getContext();
  }
}
