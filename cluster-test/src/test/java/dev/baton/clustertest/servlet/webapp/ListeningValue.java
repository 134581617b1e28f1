package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.http.HttpSessionActivationListener;
import jakarta.servlet.http.HttpSessionBindingEvent;
import jakarta.servlet.http.HttpSessionBindingListener;
import jakarta.servlet.http.HttpSessionEvent;
import java.io.Serializable;

/**
 * A value that records its callbacks, and is only usable if it is activated after a passivation.
 */
final class ListeningValue
    implements HttpSessionBindingListener, HttpSessionActivationListener, Serializable {
  private static final long serialVersionUID = 1;

  private final String label;
  private int modifications;
  private transient String resource = "open";

  ListeningValue(String label) {
    this.label = label;
  }

  void modify() {
    modifications++;
  }

  @Override
  public void valueBound(HttpSessionBindingEvent event) {
    EventLog.write(event.getSession(), "bound " + label);
  }

  @Override
  public void valueUnbound(HttpSessionBindingEvent event) {
    EventLog.write(event.getSession(), "unbound " + label + (resource == null ? " inactive" : ""));
  }

  @Override
  public void sessionWillPassivate(HttpSessionEvent event) {
    resource = null;
    EventLog.write(event.getSession(), "passivated " + label);
  }

  @Override
  public void sessionDidActivate(HttpSessionEvent event) {
    resource = "open";
    EventLog.write(event.getSession(), "activated " + label);
  }

  @Override
  public String toString() {
    return label + "/" + modifications + "/" + resource;
  }
}
