package dev.baton.clustertest.servlet.webapp;

import jakarta.servlet.http.HttpSessionAttributeListener;
import jakarta.servlet.http.HttpSessionBindingEvent;

/** Writes what happens to attributes into the journal, with the event's value if it is text. */
public final class AttributeEars implements HttpSessionAttributeListener {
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
    Journal.write(event.getSession(), what + " " + event.getName() + value);
  }
}
