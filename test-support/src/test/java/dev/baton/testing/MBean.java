package dev.baton.testing;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import javax.management.Attribute;
import javax.management.MBeanInfo;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.TabularData;

/** One MBean, reached through a {@link JmxClient}. */
public record MBean(JmxClient client, String name) {
  public boolean exists() {
    return (Boolean) client.execute(server -> server.isRegistered(new ObjectName(name)));
  }

  public MBeanInfo info() {
    return (MBeanInfo) client.execute(server -> server.getMBeanInfo(new ObjectName(name)));
  }

  public Object get(String attribute) {
    return client.execute(server -> server.getAttribute(new ObjectName(name), attribute));
  }

  public long number(String attribute) {
    return ((Number) get(attribute)).longValue();
  }

  public boolean is(String attribute) {
    return (Boolean) get(attribute);
  }

  /** The rows of a table. */
  public List<CompositeData> rows(String attribute) {
    return ((TabularData) get(attribute)).values().stream().map(CompositeData.class::cast).toList();
  }

  /** Any attribute as text, with a line for each element of an array or row of a table. */
  public String text(String attribute) {
    return format(get(attribute));
  }

  /** An array's elements, or a table's rows as {@code key=value} pairs. */
  public List<String> lines(String attribute) {
    return text(attribute).lines().toList();
  }

  public void set(String attribute, Object value) {
    client.execute(
        server -> {
          server.setAttribute(new ObjectName(name), new Attribute(attribute, value));
          return null;
        });
  }

  /** Calls an operation whose parameters are all strings. */
  public Object invoke(String operation, String... arguments) {
    String[] signature = new String[arguments.length];
    Arrays.fill(signature, String.class.getName());
    return client.execute(
        server -> server.invoke(new ObjectName(name), operation, arguments, signature));
  }

  /** Like {@link #invoke}, with the result as in {@link #text}. */
  public String invokeForText(String operation, String... arguments) {
    return format(invoke(operation, arguments));
  }

  private static String format(Object value) {
    if (value instanceof Object[] array) {
      return Arrays.stream(array).map(MBean::format).collect(joining("\n"));
    }
    if (value instanceof TabularData table) {
      return format(table.values().toArray());
    }
    if (value instanceof CompositeData row) {
      return row.getCompositeType().keySet().stream()
          .map(key -> key + "=" + row.get(key))
          .collect(joining(" "));
    }
    return String.valueOf(value);
  }
}
