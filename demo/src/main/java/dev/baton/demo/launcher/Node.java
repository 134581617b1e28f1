package dev.baton.demo.launcher;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One Tomcat, across all of its restarts. */
final class Node {
  private static final int EXIT_BY_CTRL_C = 130;

  final String name;
  final int port;
  private final CatalinaBase base;
  private final Map<String, String> properties;

  // Guarded by this, as Ctrl-C and a node's exit are handled on other threads.
  private @Nullable Process process;
  private NodeLog log;
  private boolean exitExpected;
  private boolean startsDisabled;

  Node(String name, int port, CatalinaBase base, Map<String, String> sharedProperties) {
    this.name = name;
    this.port = port;
    this.base = base;
    log = NodeLog.fromEndOf(base.log());
    properties = new HashMap<>(sharedProperties);
    properties.put("shop.node", name);
    properties.put("demo.port", String.valueOf(port));
  }

  URI url() {
    return URI.create("http://" + Ports.HOST + ":" + port + "/");
  }

  Path logFile() {
    return base.log();
  }

  synchronized boolean isRunning() {
    return process != null && process.isAlive();
  }

  synchronized String state() {
    return process != null && process.isAlive() ? "up, pid " + process.pid() : "down";
  }

  synchronized String diagnosis() {
    return log.diagnosis();
  }

  synchronized void start() throws DemoException {
    if (startsDisabled) {
      throw new DemoException("The demo is stopping.");
    }
    Ports.requireFree(port);
    log = NodeLog.fromEndOf(base.log());
    exitExpected = false;
    try {
      process =
          new ProcessBuilder(base.command(properties))
              .redirectErrorStream(true)
              .redirectOutput(Redirect.appendTo(base.log().toFile()))
              .start();
    } catch (IOException e) {
      throw new DemoException(name + " failed to start: " + e.getMessage());
    }
  }

  /** From now on, prints a message if this process exits unexpectedly. */
  @SuppressWarnings("FutureReturnValueIgnored")
  synchronized void reportCrashTo(Terminal terminal) {
    if (process != null) {
      process.onExit().thenAccept(ended -> report(ended, terminal));
    }
  }

  private synchronized void report(Process ended, Terminal terminal) {
    // Ctrl-C goes to the nodes too, and they may act on it before the launcher does.
    if (ended.equals(process) && !exitExpected && ended.exitValue() != EXIT_BY_CTRL_C) {
      terminal.print(
          "%s died with exit code %s. 'start %s' brings it back.\n%s"
              .formatted(name, ended.exitValue(), name, log.diagnosis()));
    }
  }

  /** Ends the process as a crash would, with no chance to hand anything over. */
  void kill() throws InterruptedException {
    Process stopping = expectExit();
    if (stopping != null) {
      stopping.destroyForcibly().waitFor(NodeMain.STOP_LIMIT.toSeconds(), TimeUnit.SECONDS);
    }
  }

  /** Requests a graceful shutdown, and does not wait for it. */
  void requestStop() {
    Process stopping = expectExit();
    if (stopping != null) {
      try {
        stopping.getOutputStream().close();
      } catch (IOException e) {
        stopping.destroy();
      }
    }
  }

  /** Makes all further starts fail. */
  synchronized void disableStarts() {
    startsDisabled = true;
  }

  /** Returns whether the process has ended within the limit. */
  boolean awaitExit(Duration limit) throws InterruptedException {
    Process awaited;
    synchronized (this) {
      awaited = process;
    }
    return awaited == null || awaited.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS);
  }

  private synchronized @Nullable Process expectExit() {
    exitExpected = true;
    return process;
  }
}
