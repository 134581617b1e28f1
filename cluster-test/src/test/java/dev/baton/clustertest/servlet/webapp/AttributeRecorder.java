package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.http.HttpSessionAttributeListener;
import jakarta.servlet.http.HttpSessionBindingEvent;

/** Records attribute events in the {@link EventLog}, with the event's value if it is text. */
public final class AttributeRecorder implements HttpSessionAttributeListener {
  @Override
  public void attributeAdded(HttpSessionBindingEvent event) {
    write("added", event);
  }

  @Override
  public void attributeReplaced(HttpSessionBindingEvent event) {
    write("replaced", event);
  }

  @Override
  public void attributeRemoved(HttpSessionBindingEvent event) {
    write("removed", event);
  }

  private static void write(String what, HttpSessionBindingEvent event) {
    String value = event.getValue() instanceof String text ? "=" + text : "";
    EventLog.write(event.getSession(), what + " " + event.getName() + value);
  }
}
