package dev.baton.tomcat.internal.jmx;

import dev.baton.core.internal.stats.Counter;
import dev.baton.tomcat.internal.manager.ConfiguredManager;
import dev.baton.tomcat.internal.manager.RunningApplication;
import java.util.function.Function;

/** Reads the figures of an application, whose MBean is there while it is stopped, too. */
record Live(ConfiguredManager manager) {

  <T> T or(T whenStopped, Function<RunningApplication, T> figure) {
    RunningApplication application = manager.running();
    return application == null ? whenStopped : figure.apply(application);
  }

  long count(Counter counter) {
    return or(0L, application -> application.core().counters().get(counter));
  }
}
