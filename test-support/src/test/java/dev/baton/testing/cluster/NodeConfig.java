package dev.baton.testing.cluster;

import static dev.baton.testing.Unchecked.unchecked;

import dev.baton.testing.ChildProcess;
import dev.baton.testing.TestFiles;
import dev.baton.testing.probe.ProbeServlet;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** How one node is set up. A change takes effect at the node's next start. */
public final class NodeConfig {
  /** These only make the start cheaper. Baton itself needs no flag. */
  private static final List<String> QUICK_START =
      List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmn48m");

  private static final String LOGGING =
      """
      handlers = java.util.logging.ConsoleHandler
      java.util.logging.ConsoleHandler.level = ALL
      java.util.logging.ConsoleHandler.encoding = UTF-8
      java.util.logging.ConsoleHandler.formatter = org.apache.juli.OneLineFormatter
      """;

  private final Map<String, String> settings = new LinkedHashMap<>();
  private final Map<String, WebApp> apps = new LinkedHashMap<>();
  private final Map<String, String> engine = new LinkedHashMap<>();
  private final Map<String, String> connector = new LinkedHashMap<>();
  private final List<String> jvmOptions = new ArrayList<>();
  private final List<Path> libraries = new ArrayList<>();
  private final StringBuilder serverXml = new StringBuilder();
  private final StringBuilder serviceXml = new StringBuilder();
  private final StringBuilder connectorXml = new StringBuilder();
  private final StringBuilder engineXml = new StringBuilder();
  private final StringBuilder hostXml = new StringBuilder();
  private final StringBuilder contextXml = new StringBuilder();
  final Map<String, String> environment = new LinkedHashMap<>();
  private Path dropInJar;
  private boolean baton = true;
  boolean quickStart = true;

  NodeConfig(String address, int httpPort) {
    set("className", "dev.baton.tomcat.BatonManager");
    engine.putAll(Map.of("name", "Catalina", "defaultHost", "localhost"));
    connector("address", address).connector("port", httpPort);
    connector("maxKeepAliveRequests", -1).connector("keepAliveTimeout", -1);
    deploy(WebApp.empty("probe").unclustered().servlet("/*", ProbeServlet.class));
    deploy(WebApp.standard("app"));
  }

  /** Sets an attribute of the {@code Manager} in {@code conf/context.xml}. */
  public NodeConfig set(String setting, Object value) {
    settings.put(setting, value.toString());
    return this;
  }

  public NodeConfig unset(String setting) {
    settings.remove(setting);
    return this;
  }

  public String get(String setting) {
    return settings.get(setting);
  }

  /** Adds an application, or replaces the one of that name. A node begins with {@code app}. */
  public NodeConfig deploy(WebApp app) {
    apps.put(app.name(), app);
    return this;
  }

  public NodeConfig undeploy(String name) {
    apps.remove(name);
    return this;
  }

  public NodeConfig jvmRoute(String route) {
    engine.put("jvmRoute", route);
    return this;
  }

  /** Has Tomcat look for idle sessions every second instead of every minute. */
  public NodeConfig sweepEverySecond() {
    engine.put("backgroundProcessorDelay", "1");
    return set("processExpiresFrequency", 1);
  }

  public NodeConfig connector(String attribute, Object value) {
    connector.put(attribute, value.toString());
    return this;
  }

  public NodeConfig jvm(String... options) {
    jvmOptions.addAll(List.of(options));
    return this;
  }

  /** Leaves the JVM its own compiler and collector, and gives it no archive of classes. */
  public NodeConfig stockJvm() {
    quickStart = false;
    return this;
  }

  /** Leaves the {@code Manager} out of {@code conf/context.xml}. */
  public NodeConfig withoutBaton() {
    baton = false;
    return this;
  }

  public NodeConfig environment(String variable, String value) {
    environment.put(variable, value);
    return this;
  }

  /** Runs the node on this drop-in jar instead of the one that the build has just made. */
  public NodeConfig dropInJar(Path jar) {
    dropInJar = jar;
    return this;
  }

  /** Adds a jar to the node's own {@code lib}. */
  public NodeConfig library(Path jar) {
    libraries.add(jar);
    return this;
  }

  /** This and the next five add elements to {@code Server}, {@code Engine} and so on. */
  public NodeConfig serverXml(String elements) {
    serverXml.append(elements);
    return this;
  }

  public NodeConfig serviceXml(String elements) {
    serviceXml.append(elements);
    return this;
  }

  public NodeConfig connectorXml(String elements) {
    connectorXml.append(elements);
    return this;
  }

  public NodeConfig engineXml(String elements) {
    engineXml.append(elements);
    return this;
  }

  public NodeConfig hostXml(String elements) {
    hostXml.append(elements);
    return this;
  }

  public NodeConfig contextXml(String elements) {
    contextXml.append(elements);
    return this;
  }

  /** Writes the node's CATALINA_BASE. What the node itself has stored there stays. */
  void install(Path home, Path base, Map<String, String> defaults) {
    Map<String, String> all = settingsOver(defaults);
    Path conf = base.resolve("conf");
    TestFiles.copy(home.resolve("conf"), conf);
    TestFiles.write(conf.resolve("server.xml"), server());
    TestFiles.write(
        conf.resolve("context.xml"),
        element("Context", Map.of(), (baton ? element("Manager", all, "") : "") + contextXml));
    TestFiles.write(conf.resolve("logging.properties"), LOGGING);
    Path properties = conf.resolve("catalina.properties");
    TestFiles.write(
        properties,
        TestFiles.read(properties)
            + "\ntomcat.util.scan.StandardJarScanFilter.jarsToSkip=*.jar\n"
            + commonLoader(home));
    libraries.forEach(jar -> TestFiles.copy(jar, base.resolve("lib").resolve(jar.getFileName())));
    TestFiles.delete(base.resolve("webapps"));
    apps.values().forEach(app -> app.install(base.resolve("webapps"), all));
    unchecked(() -> Files.createDirectories(base.resolve("temp")));
  }

  /** Leaves the shared drop-in jar off the class path, so that no class can come from there. */
  private String commonLoader(Path home) {
    if (dropInJar == null) {
      return "";
    }
    StringBuilder line = new StringBuilder("common.loader=\"${catalina.base}/lib/*.jar\"");
    for (Path file : TestFiles.tree(home.resolve("lib"))) {
      line.append(",\"%s\"".formatted(file.endsWith(Tomcat.DROP_IN_JAR) ? dropInJar : file));
    }
    return line + "\n";
  }

  Map<String, String> settingsOver(Map<String, String> defaults) {
    Map<String, String> all = new LinkedHashMap<>(defaults);
    all.putAll(settings);
    return all;
  }

  private String server() {
    Map<String, String> host = Map.of("name", "localhost", "autoDeploy", "false");
    String service =
        element("Connector", connector, connectorXml)
            + serviceXml
            + element("Engine", engine, engineXml + element("Host", host, hostXml));
    return element(
        "Server",
        Map.of("port", "-1"),
        serverXml + element("Service", Map.of("name", "Catalina"), service));
  }

  /** Like {@code catalina.sh run}, but with no module opened, to show that Baton needs none. */
  List<String> command(Path home, Path base, String classSharing) {
    List<String> command = new ArrayList<>(List.of(ChildProcess.JAVA, "-Xmx256m"));
    if (quickStart) {
      command.addAll(QUICK_START);
      command.addAll(List.of(classSharing, "-Xlog:cds*=off"));
    }
    command.addAll(jvmOptions);
    command.addAll(
        List.of(
            "-Duser.language=en",
            "-Duser.home=" + base,
            "-Dcatalina.home=" + home,
            "-Dcatalina.base=" + base,
            "-Djava.io.tmpdir=" + base.resolve("temp"),
            "-Djava.util.logging.manager=org.apache.juli.ClassLoaderLogManager",
            "-Djava.util.logging.config.file=" + base.resolve("conf/logging.properties"),
            "-cp",
            home.resolve("bin/bootstrap.jar")
                + File.pathSeparator
                + home.resolve("bin/tomcat-juli.jar"),
            "org.apache.catalina.startup.Bootstrap",
            "start"));
    return command;
  }

  static String element(String name, Map<String, String> attributes, CharSequence body) {
    StringBuilder xml = new StringBuilder("<" + name);
    attributes.forEach(
        (key, value) -> {
          String text = value.replace("&", "&amp;").replace("<", "&lt;").replace("\"", "&quot;");
          xml.append(" %s=\"%s\"".formatted(key, text));
        });
    return xml + (body.isEmpty() ? "/>\n" : ">\n" + body + "</" + name + ">\n");
  }
}
