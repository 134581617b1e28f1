package dev.baton.testing;

import static dev.baton.testing.Unchecked.unchecked;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/**
 * A client for the MBean server of another JVM. It fails on any result or exception that contains a
 * class from outside the JDK, because a console such as JConsole could not read that.
 *
 * <pre>{@code
 * long sessions = JmxClient.remote(url).bean(managerName).number("activeSessions");
 * }</pre>
 */
public final class JmxClient {
  interface Call {
    Object on(MBeanServerConnection server) throws Exception;
  }

  private interface Transport {
    Object execute(Call call) throws Exception;
  }

  private final Transport transport;

  private JmxClient(Transport transport) {
    this.transport = transport;
  }

  /** Connects to a JMX service URL. Each call connects again, since servers may restart. */
  public static JmxClient remote(String url) {
    return remote(url, Map.of());
  }

  /** Like {@link #remote(String)}, with credentials. */
  public static JmxClient remote(String url, String user, String password) {
    return remote(url, Map.of(JMXConnector.CREDENTIALS, new String[] {user, password}));
  }

  private static JmxClient remote(String url, Map<String, ?> environment) {
    return new JmxClient(
        call -> {
          try (JMXConnector connector =
              JMXConnectorFactory.connect(new JMXServiceURL(url), environment)) {
            return call.on(connector.getMBeanServerConnection());
          }
        });
  }

  /** Uses a connection that the caller has made. */
  public static JmxClient over(MBeanServerConnection server) {
    return new JmxClient(call -> call.on(server));
  }

  public MBean bean(String objectName) {
    return new MBean(this, objectName);
  }

  /**
   * The MBeans whose names match a pattern such as {@code Baton:*}, under their canonical names.
   */
  public List<MBean> query(String pattern) {
    Set<?> names = (Set<?>) execute(server -> server.queryNames(new ObjectName(pattern), null));
    return names.stream().map(name -> bean(((ObjectName) name).getCanonicalName())).toList();
  }

  Object execute(Call call) {
    return unchecked(
        () -> {
          try {
            return requireJdkClasses(transport.execute(call));
          } catch (Exception e) {
            throw requireJdkClasses(e);
          }
        });
  }

  private static <T> T requireJdkClasses(T value) {
    try (ObjectOutputStream classes =
        new ObjectOutputStream(OutputStream.nullOutputStream()) {
          @Override
          protected void annotateClass(Class<?> type) {
            assertThat(type.getModule().isNamed()).as("%s is part of the JDK", type).isTrue();
          }
        }) {
      classes.writeObject(value);
      return value;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
