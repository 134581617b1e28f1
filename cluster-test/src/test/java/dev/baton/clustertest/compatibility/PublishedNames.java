package dev.baton.clustertest.compatibility;

import static dev.baton.testing.Unchecked.unchecked;
import static dev.baton.testing.Waits.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.baton.clustertest.boot.Boot;
import dev.baton.testing.Browser;
import dev.baton.testing.MBean;
import dev.baton.testing.Response;
import dev.baton.testing.TestFiles;
import dev.baton.testing.cluster.Cluster;
import dev.baton.testing.cluster.Node;
import dev.baton.testing.cluster.NodeConfig;
import dev.baton.testing.cluster.Tomcat;
import java.io.File;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.MBeanParameterInfo;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.TabularData;
import org.apache.catalina.session.ManagerBase;

/**
 * The names that running nodes of one build show to their operators, as lines of the pinned lists.
 */
final class PublishedNames {
  /** Each kind has a list of its own. */
  enum Kind {
    SETTINGS,
    JMX,
    METRICS,
    ROUTES,
    JSON,
    HEALTH;

    Path file() {
      return Releases.file(name().toLowerCase(Locale.ROOT) + ".txt");
    }

    List<String> pins() {
      return Releases.lines(file());
    }
  }

  private static final ObjectMapper MAPPER = new ObjectMapper();
  private static final String STATUS = "/app/baton";
  private static final String UNKNOWN_PROPERTY = "baton.surely-unknown";

  private static final List<String> MBEANS =
      List.of(
          "Baton:*",
          "Catalina:type=Manager,host=localhost,context=/app",
          "Catalina:type=Valve,name=*");

  private final Map<Kind, Set<String>> names = new EnumMap<>(Kind.class);
  private final Build build;

  private PublishedNames(Build build) {
    this.build = build;
  }

  static PublishedNames of(Build build) {
    PublishedNames names = new PublishedNames(build);
    List<String> bootProperties = names.bootProperties();
    names.readFromTomcat(bootProperties);
    names.readFromBoot(bootProperties);
    return names;
  }

  Set<String> get(Kind kind) {
    return names.computeIfAbsent(kind, absent -> new TreeSet<>());
  }

  private void add(Kind kind, String... words) {
    get(kind).add(String.join(" ", words));
  }

  private void readFromTomcat(List<String> bootProperties) {
    try (Cluster cluster = Cluster.named("compatibility-names-" + build)) {
      Node a = cluster.add("a", Tomcat.V11);
      Node b = cluster.add("b", Tomcat.V11);
      a.config().set("statusPath", "/baton").jvmRoute("a");
      build.start(a);
      new Browser().run(a, "set x 1");
      // The probes answer differently while the node is alone.
      eventually().until(() -> a.manager().is("ready"));
      readRoutes(a);

      readSettings(b, bootProperties);
      cluster.awaitAgreement();
      eventually().until(() -> a.baton().is("safeToStop"));
      readRoutes(a);
      readMBeans(a);
      readPrometheus(a);
      readStatusJson(a);
    }
  }

  /** The starter's metadata is the one list of settings that can be read from outside. */
  private List<String> bootProperties() {
    String metadata =
        unchecked(
            () -> {
              try (FileSystem jar = FileSystems.newFileSystem(build.starterJar())) {
                return TestFiles.read(jar.getPath("META-INF/spring-configuration-metadata.json"));
              }
            });
    List<String> properties = new ArrayList<>();
    parse(metadata).get("properties").forEach(each -> properties.add(each.get("name").asText()));
    return properties;
  }

  /**
   * Starts the node with every spelling of every setting, and keeps those that it does not warn
   * about. The values are empty, which counts as not set.
   */
  private void readSettings(Node node, List<String> bootProperties) {
    Set<String> candidates = new TreeSet<>(Kind.SETTINGS.pins());
    candidates.removeIf(line -> line.startsWith("boot "));
    bootProperties.forEach(property -> candidates.addAll(spellings(property)));
    candidates.addAll(spellings(UNKNOWN_PROPERTY));
    candidates.forEach(line -> offer(node.config(), line.split(" ")[0], line.split(" ")[1]));
    build.start(node);

    for (String line : candidates) {
      if (node.log().entries("WARNING", '"' + line.split(" ")[1] + '"').isEmpty()) {
        add(Kind.SETTINGS, line);
      }
    }
    assertThat(get(Kind.SETTINGS))
        .as("settings are found by elimination, so a warning must quote each unknown name")
        .doesNotContainAnyElementsOf(spellings(UNKNOWN_PROPERTY));
  }

  private static List<String> spellings(String bootProperty) {
    String words = bootProperty.substring("baton.".length());
    String key =
        Pattern.compile("-(.)").matcher(words).replaceAll(m -> m.group(1).toUpperCase(Locale.ROOT));
    boolean inherited =
        Arrays.stream(ManagerBase.class.getMethods())
            .anyMatch(method -> method.getName().equalsIgnoreCase("set" + key));
    return inherited
        ? List.of()
        : List.of(
            "attribute " + key,
            "property baton." + key,
            "variable BATON_" + words.replace('-', '_').toUpperCase(Locale.ROOT));
  }

  private static void offer(NodeConfig config, String source, String name) {
    switch (source) {
      case "property" -> config.jvm("-D" + name + "=");
      case "variable" -> config.environment(name, "");
      default -> {
        // The cluster gives the peers when the node starts.
        if (config.get(name) == null && !name.equals("peers")) {
          config.set(name, "");
        }
      }
    }
  }

  /** A node cannot list its routes, so this tries the pinned ones and each path in the manual. */
  private void readRoutes(Node node) {
    Set<String> paths = new TreeSet<>(List.of("", "/"));
    Kind.ROUTES.pins().forEach(line -> paths.add(line.split(" ")[0].substring(STATUS.length())));
    for (Path page : TestFiles.tree(build.docs())) {
      if (page.toString().endsWith(".md")) {
        paths.addAll(find("`(/[\\w.-]+)`", TestFiles.read(page)));
      }
    }
    for (String path : paths) {
      Response response = new Browser().get(node, STATUS + path);
      if (response.status() != 404) {
        String type = String.valueOf(response.header("Content-Type")).replace(" ", "");
        String word = response.body().strip().matches("\\w+") ? " " + response.body().strip() : "";
        add(Kind.ROUTES, STATUS + path, "" + response.status(), type + word);
      }
    }
  }

  private void readMBeans(Node node) {
    MBEANS.stream()
        .flatMap(pattern -> node.jmx().query(pattern).stream())
        .filter(bean -> !bean.name().contains("name=StandardEngineValve"))
        .forEach(this::readMBean);
    for (String field : find("(\\w+)=", node.manager().invokeForText("findSessions"))) {
      add(
          Kind.JMX,
          "Catalina:context=/app,host=localhost,type=Manager operation findSessions() field",
          field);
    }
  }

  private void readMBean(MBean bean) {
    MBeanInfo info = bean.info();
    for (MBeanAttributeInfo attribute : info.getAttributes()) {
      String line = bean.name() + " attribute " + attribute.getName();
      add(Kind.JMX, line, attribute.getType());
      if (attribute.isWritable()) {
        add(Kind.JMX, line, "writable");
      }
      if (bean.get(attribute.getName()) instanceof TabularData table) {
        CompositeType row = table.getTabularType().getRowType();
        for (String column : row.keySet()) {
          add(Kind.JMX, line, "column", column, row.getType(column).getClassName());
        }
      }
    }
    for (MBeanOperationInfo operation : info.getOperations()) {
      String parameters =
          Arrays.stream(operation.getSignature())
              .map(MBeanParameterInfo::getType)
              .collect(joining(","));
      String signature = operation.getName() + "(" + parameters + ")";
      add(Kind.JMX, bean.name(), "operation", signature, operation.getReturnType());
    }
  }

  private void readPrometheus(Node node) {
    for (String line : new Browser().get(node, STATUS + "/metrics").text().lines().toList()) {
      if (line.startsWith("# TYPE ")) {
        add(Kind.METRICS, "prometheus", line.substring("# TYPE ".length()));
      } else if (!line.startsWith("#") && line.contains("{")) {
        add(Kind.METRICS, "prometheus", line.substring(0, line.lastIndexOf(' ')));
      }
    }
  }

  private void readStatusJson(Node node) {
    // The first request starts the census.
    JsonNode status =
        eventually()
            .until(
                () -> getJson(node, STATUS + "/status.json"),
                json -> !json.path("census").isNull());
    addFields(Kind.JSON, "$", status);
    status
        .path("peers")
        .forEach(peer -> add(Kind.JSON, "$.peers[].state", peer.path("state").toString()));
  }

  private void addFields(Kind kind, String path, JsonNode json) {
    if (json.isObject()) {
      json.properties()
          .forEach(field -> addFields(kind, path + "." + field.getKey(), field.getValue()));
    } else if (json.isArray()) {
      json.forEach(element -> addFields(kind, path + "[]", element));
    } else {
      add(kind, path, json.getNodeType().name().toLowerCase(Locale.ROOT));
    }
  }

  /** Runs the example shop on this build's two jars. */
  private void readFromBoot(List<String> bootProperties) {
    try (Cluster cluster = Cluster.named("compatibility-names-boot-" + build)) {
      Path shop = Boot.V4.unpack(cluster.directory().resolve("shop"));
      TestFiles.tree(shop.resolve("lib")).stream()
          .filter(jar -> jar.getFileName().toString().startsWith("baton-"))
          .forEach(TestFiles::delete);
      String classPath =
          Stream.of(
                  shop.resolve("classes"),
                  shop.resolve("lib/*"),
                  build.dropInJar(),
                  build.starterJar())
              .map(Path::toString)
              .collect(joining(File.pathSeparator));
      Node node = Boot.add(cluster, "a", "-cp", classPath, "dev.baton.example.shop.Shop");
      // The starter does not start with a property that it does not know.
      Path properties =
          TestFiles.write(
              cluster.directory().resolve("all.properties"),
              bootProperties.stream().map(name -> name + "=\n").collect(joining()));
      node.config().environment("SPRING_CONFIG_ADDITIONALLOCATION", "file:" + properties);
      node.start();
      bootProperties.forEach(name -> add(Kind.SETTINGS, "boot", name));

      String health = "/actuator/health/baton";
      eventually().until(() -> new Browser().get(node, health).status() == 200);
      addFields(Kind.HEALTH, "$", getJson(node, health));
      for (JsonNode name : getJson(node, "/actuator/metrics").get("names")) {
        if (name.asText().startsWith("baton")) {
          readMeter(node, name.asText());
        }
      }
    }
  }

  private void readMeter(Node node, String name) {
    JsonNode meter = getJson(node, "/actuator/metrics/" + name);
    add(Kind.METRICS, "micrometer", name, meter.at("/measurements/0/statistic").asText());
    for (String tag : meter.findValuesAsText("tag")) {
      add(Kind.METRICS, "micrometer", name, "tag", tag);
    }
  }

  private static List<String> find(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static JsonNode getJson(Node node, String path) {
    return parse(new Browser().get(node, path).text());
  }

  private static JsonNode parse(String json) {
    return unchecked(() -> MAPPER.readTree(json));
  }
}
