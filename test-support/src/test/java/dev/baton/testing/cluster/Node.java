package dev.baton.testing.cluster;

import static dev.baton.testing.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.Browser;
import dev.baton.testing.ChildProcess;
import dev.baton.testing.HttpEndpoint;
import dev.baton.testing.JmxClient;
import dev.baton.testing.MBean;
import dev.baton.testing.TestFiles;
import dev.baton.testing.Waits;
import dev.baton.testing.probe.JmxTunnel;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** One Tomcat, which can be started again after it has ended. */
public final class Node implements HttpEndpoint {
  private static final String CLASS_ARCHIVE = "classes.jsa";

  private final String name;
  private final Tomcat tomcat;
  private final InetSocketAddress http;
  private final Path base;
  private final NodeConfig config;
  private final NodeLog log;
  private final Supplier<Map<String, String>> defaults;

  private volatile ChildProcess process;
  private volatile HttpClient client;
  private volatile boolean serving;
  private int earlierStarts;

  Node(
      String name,
      Tomcat tomcat,
      InetSocketAddress http,
      Path base,
      Supplier<Map<String, String>> defaults) {
    this.name = name;
    this.tomcat = tomcat;
    this.http = http;
    this.base = base;
    this.defaults = defaults;
    this.config = new NodeConfig(address(), http.getPort());
    this.log = new NodeLog(base.resolve("catalina.log"));
    if (tomcat == Tomcat.V10) {
      // So that each cluster of both versions also has both of Netty's transports.
      config.jvm("-Ddev.baton.internal.shaded.io.netty.transport.noNative=true");
    }
  }

  public NodeConfig config() {
    return config;
  }

  public NodeLog log() {
    return log;
  }

  public Tomcat tomcat() {
    return tomcat;
  }

  /** The node's CATALINA_BASE. */
  public Path base() {
    return base;
  }

  /** The loopback address that only this node uses. */
  public String address() {
    return http.getHostString();
  }

  public InetSocketAddress http() {
    return http;
  }

  @Override
  public URI uri(String path) {
    return URI.create("http://" + address() + ":" + http.getPort() + path);
  }

  /** Starts the process, and waits until Tomcat answers. */
  public Node start() {
    launch();
    awaitStarted();
    return this;
  }

  /** Starts the process, and does not wait. */
  public void launch() {
    assertThat(isRunning()).as("%s is running already", name).isFalse();
    config.install(tomcat.home(), base, defaults.get());
    earlierStarts = starts();
    // A new client, because the old one's pool may hold connections to the last process.
    client = HttpEndpoint.newClient();
    Path archive = tomcat.classArchive;
    String sharing =
        archive != null
            ? "-XX:SharedArchiveFile=" + archive
            : "-XX:ArchiveClassesAtExit=" + base.resolve(CLASS_ARCHIVE);
    process =
        ChildProcess.command(config.command(tomcat.home(), base, sharing))
            .environment(config.environment)
            .directory(base)
            .logTo(log.file)
            .start();
  }

  /** If this version of Tomcat has no class archive yet, stops gracefully and so creates one. */
  void createClassArchive() {
    if (serving && config.quickStart && tomcat.classArchive == null) {
      stop();
      if (Files.exists(base.resolve(CLASS_ARCHIVE))) {
        Path archive = tomcat.home().resolve(CLASS_ARCHIVE);
        TestFiles.copy(base.resolve(CLASS_ARCHIVE), archive);
        tomcat.classArchive = archive;
      }
    }
  }

  public void awaitStarted() {
    eventually().alias("the start in " + log.file).until(() -> !isRunning() || hasStarted());
    assertThat(isRunning()).as(log::text).isTrue();
    serving = true;
  }

  private boolean hasStarted() {
    return starts() > earlierStarts;
  }

  private int starts() {
    return log.entries("Server startup in").size();
  }

  public ProcessHandle process() {
    return process.handle();
  }

  public boolean isRunning() {
    return process != null && process.isAlive();
  }

  /** Whether a load balancer with a perfect health check would send requests here. */
  public boolean isServing() {
    return serving;
  }

  /** SIGKILL. */
  public void kill() {
    if (process != null) {
      process.close();
    }
    serving = false;
  }

  /** SIGTERM, on which Tomcat stops gracefully. Waits for the process to end. */
  public void stop() {
    serving = false;
    process.signal("TERM");
    process.awaitExit(Waits.LIMIT);
  }

  /** SIGSTOP. */
  public void freeze() {
    serving = false;
    process.signal("STOP");
  }

  /** SIGCONT. */
  public void thaw() {
    process.signal("CONT");
    serving = true;
  }

  /** Adds an application to the running node, until its next start. */
  public void deploy(WebApp app) {
    app.install(base.resolve("webapps"), config.settingsOver(defaults.get()));
    deployer().invoke("check", "/" + app.name());
  }

  /** Removes an application from the running node, until its next start. */
  public void undeploy(String appName) {
    for (String operation : List.of("tryAddServiced", "unmanageApp", "removeServiced")) {
      deployer().invoke(operation, "/" + appName);
    }
  }

  private MBean deployer() {
    return bean("Catalina:type=Deployer,host=localhost");
  }

  /** The manager of the application {@code /app}. */
  public MBean manager() {
    return manager("/app");
  }

  public MBean manager(String context) {
    return bean("Catalina:type=Manager,host=localhost,context=" + context);
  }

  /** The MBean of Baton's node. */
  public MBean baton() {
    return bean("Baton:type=Node");
  }

  public MBean bean(String objectName) {
    return jmx().bean(objectName);
  }

  /** A client that reaches this node's MBeans through the probe application. */
  public JmxClient jmx() {
    return JmxClient.over(
        JmxTunnel.connect(call -> new Browser().get(this, "/probe/jmx?call=" + call).text()));
  }

  /** The size of this node's view, itself included. */
  public int members() {
    return baton().lines("members").size();
  }

  public long heapAfterGc() {
    return Long.parseLong(new Browser().get(this, "/probe/heap").text());
  }

  /** Runs steps without a session, such as {@code release} and {@code events}. */
  public String run(String... steps) {
    return new Browser().run(this, steps);
  }

  /** Waits until a request has reached the step {@code hold GATE}. */
  public void awaitHeld(String gate) {
    eventually()
        .alias("a request at the gate " + gate)
        .until(() -> run("held " + gate), "true"::equals);
  }

  @Override
  public HttpClient client() {
    return client;
  }

  @Override
  public String toString() {
    return name;
  }
}
