package dev.baton.clustertest.boundary.app;

import jakarta.servlet.http.HttpSessionActivationListener;
import jakarta.servlet.http.HttpSessionEvent;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.ArrayList;

/** A list whose serialization hooks take a global lock, and whose callbacks lock the session. */
final class LockingList extends ArrayList<Object> implements HttpSessionActivationListener {
  static final Object GLOBAL_LOCK = new Object();

  private static final long serialVersionUID = 1;

  private transient volatile boolean active = true;

  @Override
  public void sessionWillPassivate(HttpSessionEvent event) {
    synchronized (event.getSession()) {
      active = false;
    }
  }

  @Override
  public void sessionDidActivate(HttpSessionEvent event) {
    synchronized (event.getSession()) {
      active = true;
    }
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    synchronized (GLOBAL_LOCK) {
      out.defaultWriteObject();
    }
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    synchronized (GLOBAL_LOCK) {
      in.defaultReadObject();
    }
  }

  @Override
  public String toString() {
    return (active ? "active" : "passive") + super.toString();
  }
}
