package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.http.HttpSessionActivationListener;
import jakarta.servlet.http.HttpSessionBindingEvent;
import jakarta.servlet.http.HttpSessionBindingListener;
import jakarta.servlet.http.HttpSessionEvent;
import java.io.Serializable;

/** A value that writes its callbacks into the journal, and needs them to travel whole. */
final class Witness
    implements HttpSessionBindingListener, HttpSessionActivationListener, Serializable {
  private static final long serialVersionUID = 1;

  private final String label;
  private int pokes;
  private transient String resource = "open";

  Witness(String label) {
    this.label = label;
  }

  void poke() {
    pokes++;
  }

  @Override
  public void valueBound(HttpSessionBindingEvent event) {
    Journal.write(event.getSession(), "bound " + label);
  }

  @Override
  public void valueUnbound(HttpSessionBindingEvent event) {
    Journal.write(event.getSession(), "unbound " + label + (resource == null ? " inactive" : ""));
  }

  @Override
  public void sessionWillPassivate(HttpSessionEvent event) {
    resource = null;
    Journal.write(event.getSession(), "passivated " + label);
  }

  @Override
  public void sessionDidActivate(HttpSessionEvent event) {
    resource = "open";
    Journal.write(event.getSession(), "activated " + label);
  }

  @Override
  public String toString() {
    return label + "/" + pokes + "/" + resource;
  }
}
