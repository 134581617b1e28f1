package dev.baton.testing.probe;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Proxy;
import java.util.Base64;
import java.util.function.UnaryOperator;
import javax.management.MBeanServerConnection;

/**
 * Carries JMX calls as text, so that the tests reach a node's MBeans through its HTTP port. An RMI
 * connector would slow down each start and add its threads to each measurement.
 */
public final class JmxTunnel {
  private static final ObjectInputFilter JDK_ONLY =
      ObjectInputFilter.Config.createFilter("java.base/*;java.management/*;!*");

  private JmxTunnel() {}

  /** The client's end. The function sends a request to {@link #execute} and returns the result. */
  public static MBeanServerConnection connect(UnaryOperator<String> exchange) {
    return (MBeanServerConnection)
        Proxy.newProxyInstance(
            JmxTunnel.class.getClassLoader(),
            new Class<?>[] {MBeanServerConnection.class},
            (proxy, method, arguments) -> {
              Object[] call = {method.getName(), method.getParameterTypes(), arguments};
              return decode(exchange.apply(encode(call)));
            });
  }

  /** The server's end. */
  static String execute(String request) throws IOException, ReflectiveOperationException {
    Object[] call = (Object[]) decode(request);
    return encode(
        MBeanServerConnection.class
            .getMethod((String) call[0], (Class<?>[]) call[1])
            .invoke(ManagementFactory.getPlatformMBeanServer(), (Object[]) call[2]));
  }

  private static String encode(Object value) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    }
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.toByteArray());
  }

  private static Object decode(String text) throws IOException, ClassNotFoundException {
    byte[] bytes = Base64.getUrlDecoder().decode(text);
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      in.setObjectInputFilter(JDK_ONLY);
      return in.readObject();
    }
  }
}
