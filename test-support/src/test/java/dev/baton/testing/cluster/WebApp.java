package dev.baton.testing.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.TestFiles;
import dev.baton.testing.app.EventCounter;
import dev.baton.testing.app.StepServlet;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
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

  /** A distributable application that runs {@link StepServlet} at {@code /steps}. */
  public static WebApp standard(String name) {
    return empty(name)
        .webXml("<distributable/>")
        .servlet("/steps", StepServlet.class)
        .listener(EventCounter.class);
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
    contents.add(
        root -> copyFolder(TestFiles.origin(member), folder, root.resolve("WEB-INF/classes")));
    return this;
  }

  /** The origin is a directory or a jar, depending on the module and on how far the build went. */
  private static void copyFolder(Path origin, String folder, Path classes) {
    if (Files.isDirectory(origin)) {
      TestFiles.copy(origin.resolve(folder), classes.resolve(folder));
      return;
    }
    try (FileSystem jar = FileSystems.newFileSystem(origin)) {
      TestFiles.copy(jar.getPath(folder), classes.resolve(folder));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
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
          Path source = TestFiles.write(root.resolve("WEB-INF/src/" + className + ".java"), code);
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
    contents.add(
        root -> TestFiles.copy(jar, root.resolve("WEB-INF/lib").resolve(jar.getFileName())));
    return this;
  }

  public WebApp file(String path, String text) {
    contents.add(root -> TestFiles.write(root.resolve(path), text));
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
      TestFiles.copy(stock, root);
      return;
    }
    Map<String, String> all = new LinkedHashMap<>(nodeSettings);
    all.putAll(settings);
    boolean inherits = settings.isEmpty() && managerXml.isEmpty();
    String manager = inherits ? "" : NodeConfig.element("Manager", all, managerXml);
    TestFiles.write(root.resolve("WEB-INF/web.xml"), WEB_XML.formatted(webXml));
    TestFiles.write(
        root.resolve("META-INF/context.xml"),
        NodeConfig.element("Context", contextAttributes, manager + contextXml));
    contents.forEach(content -> content.accept(root));
  }
}
