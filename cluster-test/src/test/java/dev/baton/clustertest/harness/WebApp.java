package dev.baton.clustertest.harness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.app.Events;
import dev.baton.clustertest.app.Steps;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.tools.ToolProvider;

/** A web application, put together from test classes and snippets. It can serve many nodes. */
public final class WebApp {
  private static final String WEB_XML =
      """
      <web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0" metadata-complete="true">
      %s
      </web-app>
      """;

  private final String name;
  private final List<Consumer<Path>> contents = new ArrayList<>();
  private final StringBuilder webXml = new StringBuilder();
  private final StringBuilder managerXml = new StringBuilder();
  private final StringBuilder contextXml = new StringBuilder();
  private final Map<String, String> contextAttributes = new LinkedHashMap<>();
  private final Map<String, String> settings = new LinkedHashMap<>();
  private Path stock;

  private WebApp(String name) {
    this.name = name;
  }

  /** An empty application. The name is its directory's, such as {@code shop} or {@code shop##2}. */
  public static WebApp empty(String name) {
    return new WebApp(name);
  }

  /** A distributable application that runs {@link Steps} at {@code /steps}. */
  public static WebApp standard(String name) {
    return empty(name)
        .webXml("<distributable/>")
        .servlet("/steps", Steps.class)
        .listener(Events.class);
  }

  /** One of the distribution's own applications, unchanged. */
  public static WebApp stock(Tomcat tomcat, String name) {
    WebApp app = new WebApp(name);
    app.stock = tomcat.home().resolve("webapps").resolve(name);
    return app;
  }

  String name() {
    return name;
  }

  /** Adds every class of this one's package, and of the packages below it. */
  public WebApp classes(Class<?> member) {
    String folder = member.getPackageName().replace('.', '/');
    Path from = Disk.origin(member).resolve(folder);
    contents.add(root -> Disk.copy(from, root.resolve("WEB-INF/classes").resolve(folder)));
    return this;
  }

  /** Maps a servlet, and adds its package. */
  public WebApp servlet(String pattern, Class<?> type) {
    return classes(type)
        .webXml(
            """
            <servlet><servlet-name>%1$s</servlet-name><servlet-class>%2$s</servlet-class>
              <async-supported>true</async-supported></servlet>
            <servlet-mapping><servlet-name>%1$s</servlet-name><url-pattern>%1$s</url-pattern>
              </servlet-mapping>
            """
                .formatted(pattern, type.getName()));
  }

  /** Declares a listener, and adds its package. */
  public WebApp listener(Class<?> type) {
    return classes(type)
        .webXml("<listener><listener-class>" + type.getName() + "</listener-class></listener>");
  }

  /** Compiles a class into the application, for releases that differ in it. */
  public WebApp source(String className, String code) {
    contents.add(
        root -> {
          Path source = Disk.write(root.resolve("WEB-INF/src/" + className + ".java"), code);
          String classes = root.resolve("WEB-INF/classes").toString();
          String path = classes + File.pathSeparator + System.getProperty("java.class.path");
          String[] arguments = {"-proc:none", "-cp", path, "-d", classes, source.toString()};
          assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
              .as("javac's status for " + className)
              .isZero();
        });
    return this;
  }

  public WebApp library(Path jar) {
    contents.add(root -> Disk.copy(jar, root.resolve("WEB-INF/lib").resolve(jar.getFileName())));
    return this;
  }

  public WebApp file(String path, String text) {
    contents.add(root -> Disk.write(root.resolve(path), text));
    return this;
  }

  public WebApp webXml(String elements) {
    webXml.append(elements).append('\n');
    return this;
  }

  /** Adds elements to the application's {@code Context}. */
  public WebApp contextXml(String elements) {
    contextXml.append(elements).append('\n');
    return this;
  }

  public WebApp contextAttribute(String attribute, String value) {
    contextAttributes.put(attribute, value);
    return this;
  }

  /** Gives the application a {@code Manager} of its own: the node's, with this attribute. */
  public WebApp set(String setting, String value) {
    settings.put(setting, value);
    return this;
  }

  /** Gives the application a {@code Manager} of its own: the node's, with these elements. */
  public WebApp managerXml(String elements) {
    managerXml.append(elements).append('\n');
    return this;
  }

  /** Leaves the application with Tomcat's own manager. */
  public WebApp unclustered() {
    return contextXml("<Manager className='org.apache.catalina.session.StandardManager'/>");
  }

  void install(Path webapps, Map<String, String> nodeSettings) {
    Path root = webapps.resolve(name);
    if (stock != null) {
      Disk.copy(stock, root);
      return;
    }
    Map<String, String> all = new LinkedHashMap<>(nodeSettings);
    all.putAll(settings);
    boolean inherits = settings.isEmpty() && managerXml.isEmpty();
    String manager = inherits ? "" : Config.element("Manager", all, managerXml);
    Disk.write(root.resolve("WEB-INF/web.xml"), WEB_XML.formatted(webXml));
    Disk.write(
        root.resolve("META-INF/context.xml"),
        Config.element("Context", contextAttributes, manager + contextXml));
    contents.forEach(content -> content.accept(root));
  }
}
