package dev.baton.clustertest.compose;

import static dev.baton.clustertest.harness.Disk.unchecked;

import java.util.Map;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/**
 * A JMX client outside the containers. Each call connects anew, since nodes come and go.
 *
 * @param password null to give no credentials
 */
record Jmx(int port, String password) {
  static final String MANAGER = "Catalina:type=Manager,host=localhost,context=/";
  static final String NODE = "Baton:type=Node";

  private interface Call {
    Object on(MBeanServerConnection server) throws Exception;
  }

  Object get(String bean, String attribute) {
    return connected(server -> server.getAttribute(new ObjectName(bean), attribute));
  }

  long number(String bean, String attribute) {
    return ((Number) get(bean, attribute)).longValue();
  }

  void invoke(String bean, String operation) {
    connected(server -> server.invoke(new ObjectName(bean), operation, null, null));
  }

  private Object connected(Call call) {
    String url = "service:jmx:rmi:///jndi/rmi://127.0.0.1:" + port + "/jmxrmi";
    Map<String, ?> login =
        password == null
            ? Map.of()
            : Map.of(JMXConnector.CREDENTIALS, new String[] {"monitor", password});
    return unchecked(
        () -> {
          try (JMXConnector connector =
              JMXConnectorFactory.connect(new JMXServiceURL(url), login)) {
            return call.on(connector.getMBeanServerConnection());
          }
        });
  }
}
