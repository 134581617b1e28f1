package dev.baton.example.vaadin;

import com.vaadin.flow.component.page.AppShellConfigurator;
import com.vaadin.flow.component.page.Push;

/** Turns on server push, so that a reminder appears without a request from the browser. */
@Push
public final class AppShell implements AppShellConfigurator {
  private static final long serialVersionUID = 1L;
}
