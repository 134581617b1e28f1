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

  /** Changes the session's counter. The request's parameter {@code gate} may name a gate. */
  static void change(HttpServletRequest request) {
    change(request.getSession(), request.getParameter("gate"));
  }

  static void change(HttpSession session, String gate) {
    GatedCounter counter = (GatedCounter) session.getAttribute("counter");
    counter.count++;
    counter.gate = gate;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    EventCounter.record("encoded");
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
