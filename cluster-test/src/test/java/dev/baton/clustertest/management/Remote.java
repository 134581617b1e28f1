package dev.baton.clustertest.management;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.clustertest.harness.Browser;
import dev.baton.clustertest.harness.Node;
import dev.baton.clustertest.harness.WebApp;
import dev.baton.clustertest.management.app.JmxPort;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import javax.management.Attribute;
import javax.management.MBeanInfo;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.TabularData;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/** A remote JMX client, which fails on any answer that holds a class from outside the JDK. */
final class Remote {
  static final String MANAGER = "Catalina:type=Manager,host=localhost,context=/app";
  static final String NODE = "Baton:type=Node";
  static final String ROUTES = "Catalina:type=Valve,name=JvmRouteBinderValve";
  static final String REPLICATION = "Catalina:type=Valve,name=ReplicationValve";

  final Node node;
  private final JMXConnector connector;
  private final MBeanServerConnection server;

  Remote(Node node) throws IOException {
    this.node = node;
    String url = new Browser().get(node, "/jmx/open").text();
    this.connector = JMXConnectorFactory.connect(new JMXServiceURL(url));
    this.server = connector.getMBeanServerConnection();
  }

  static void allow(Node node) {
    node.config()
        .jvm("-Djava.rmi.server.hostname=" + node.address())
        .deploy(WebApp.empty("jmx").unclustered().servlet("/open", JmxPort.class));
  }

  MBeanInfo info(String bean) {
    return call(() -> server.getMBeanInfo(new ObjectName(bean)));
  }

  Object get(String bean, String attribute) {
    return call(() -> server.getAttribute(new ObjectName(bean), attribute));
  }

  long number(String bean, String attribute) {
    return ((Number) get(bean, attribute)).longValue();
  }

  List<CompositeData> rows(String bean, String attribute) {
    return ((TabularData) get(bean, attribute))
        .values().stream().map(CompositeData.class::cast).toList();
  }

  void set(String bean, String attribute, Object value) {
    call(
        () -> {
          server.setAttribute(new ObjectName(bean), new Attribute(attribute, value));
          return null;
        });
  }

  Object invoke(String bean, String operation, String... arguments) {
    String[] signature = new String[arguments.length];
    Arrays.fill(signature, String.class.getName());
    return call(() -> server.invoke(new ObjectName(bean), operation, arguments, signature));
  }

  @Override
  public String toString() {
    return node.toString();
  }

  private static <T> T call(Callable<T> call) {
    try {
      return ofJdkClasses(call.call());
    } catch (Exception e) {
      throw new IllegalStateException(ofJdkClasses(e));
    }
  }

  private static <T> T ofJdkClasses(T value) {
    try (ObjectOutputStream classes =
        new ObjectOutputStream(OutputStream.nullOutputStream()) {
          @Override
          protected void annotateClass(Class<?> type) {
            assertThat(type.getModule().isNamed()).as("%s is the JDK's", type).isTrue();
          }
        }) {
      classes.writeObject(value);
      return value;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void close() throws IOException {
    connector.close();
  }
}
