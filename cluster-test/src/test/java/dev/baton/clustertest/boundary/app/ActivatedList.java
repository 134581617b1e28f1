package dev.baton.clustertest.boundary.app;

import jakarta.servlet.http.HttpSessionActivationListener;
import jakarta.servlet.http.HttpSessionEvent;
import java.io.IOException;
import java.io.ObjectInputStream;

/** A list that also reports its activation callbacks, and whose bytes show its passivation. */
final class ActivatedList extends HookedList implements HttpSessionActivationListener {
  private static final long serialVersionUID = 1;

  private volatile boolean passivated;
  private transient boolean passivatedCopy;

  ActivatedList(String tag) {
    super(tag);
  }

  /** Whether this instance was decoded from the bytes of a passivated one. */
  boolean isPassivatedCopy() {
    return passivatedCopy;
  }

  @Override
  public void sessionWillPassivate(HttpSessionEvent event) {
    Hooks.record(tag, "passivate");
    passivated = true;
  }

  @Override
  public void sessionDidActivate(HttpSessionEvent event) {
    Hooks.record(tag, "activate");
    passivated = false;
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    passivatedCopy = passivated;
  }
}
