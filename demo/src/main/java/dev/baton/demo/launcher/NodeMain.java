package dev.baton.demo.launcher;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * A node's main class: runs Tomcat until standard input ends. That input is a pipe from the
 * launcher, which the system closes however the launcher dies, so no node outlives it.
 */
public final class NodeMain {
  static final Duration STOP_LIMIT = Duration.ofSeconds(10);

  private NodeMain() {}

  public static void main(String[] arguments) throws ReflectiveOperationException {
    Thread watcher = new Thread(NodeMain::exitAtEndOfInput, "stdin-watcher");
    watcher.setDaemon(true);
    watcher.start();
    Class.forName("org.apache.catalina.startup.Bootstrap")
        .getMethod("main", String[].class)
        .invoke(null, (Object) new String[] {"start"});
  }

  private static void exitAtEndOfInput() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      // A broken pipe means the same as a closed one.
    }
    CompletableFuture.delayedExecutor(STOP_LIMIT.toSeconds(), TimeUnit.SECONDS)
        .execute(() -> Runtime.getRuntime().halt(1));
    System.exit(0);
  }
}
