package dev.baton.clustertest.response;

import dev.baton.testing.app.EventCounter;
import dev.baton.testing.app.Gates;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;

/** An attribute that is changed in place, and whose next encoding then waits at a gate. */
final class GatedCounter implements Serializable {
  private static final long serialVersionUID = 1;

  private volatile int count;
  private transient volatile String gate;
  private transient volatile String event;

  /** Changes the session's counter. The request's parameter {@code gate} may name a gate. */
  static void change(HttpServletRequest request) {
    change(request.getSession(), request.getParameter("gate"));
  }

  static void change(HttpSession session, String gate) {
    GatedCounter counter = (GatedCounter) session.getAttribute("counter");
    counter.count++;
    counter.gate = gate;
  }

  /** Counts this session's encodings apart from other sessions' background dirty checks. */
  static void countEncodingsAs(HttpSession session, String event) {
    ((GatedCounter) session.getAttribute("counter")).event = event;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    if (event != null) {
      EventCounter.record(event);
    }
    if (gate != null) {
      Gates.hold(gate);
    }
    out.defaultWriteObject();
  }

  @Override
  public String toString() {
    return Integer.toString(count);
  }
}
