package dev.baton.clustertest.boundary.app;

import jakarta.servlet.http.HttpSessionAttributeListener;
import jakarta.servlet.http.HttpSessionBindingEvent;

/** An attribute listener, which records each replacement as a call of the attribute's hooks. */
public final class ReplacementCounter implements HttpSessionAttributeListener {
  @Override
  public void attributeReplaced(HttpSessionBindingEvent event) {
    if (event.getValue() instanceof String) {
      Hooks.record(event.getSession().getId() + "/" + event.getName(), "replaced");
    }
  }
}
