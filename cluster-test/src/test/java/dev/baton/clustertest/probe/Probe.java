package dev.baton.clustertest.probe;

import static java.util.stream.Collectors.joining;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.MBeanParameterInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.TabularData;

/** Shows a node's MBeans to the tests. It is an application of its own, without Baton. */
public final class Probe extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    response.setContentType("text/plain;charset=UTF-8");
    try {
      response.getWriter().print(text(answer(request)));
    } catch (JMException e) {
      response.setStatus(HttpServletResponse.SC_BAD_REQUEST);
      response.getWriter().print(e);
    }
  }

  private static Object answer(HttpServletRequest request) throws JMException {
    if (request.getPathInfo().equals("/heap")) {
      System.gc();
      return ManagementFactory.getMemoryPoolMXBeans().stream()
          .filter(pool -> pool.getType() == MemoryType.HEAP)
          .mapToLong(pool -> pool.getCollectionUsage().getUsed())
          .sum();
    }
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    ObjectName bean = new ObjectName(request.getParameter("bean"));
    String member = request.getParameter("member");
    String[] arguments = request.getParameterMap().getOrDefault("argument", new String[0]);
    String[] signature = new String[arguments.length];
    Arrays.fill(signature, String.class.getName());
    return switch (request.getPathInfo()) {
      case "/exists" -> server.isRegistered(bean);
      case "/describe" -> describe(server, bean).toArray();
      case "/invoke" -> server.invoke(bean, member, arguments, signature);
      default -> server.getAttribute(bean, member);
    };
  }

  private static List<String> describe(MBeanServer server, ObjectName pattern) throws JMException {
    List<String> lines = new ArrayList<>();
    for (ObjectName bean : server.queryNames(pattern, null)) {
      MBeanInfo info = server.getMBeanInfo(bean);
      String owner = bean.getCanonicalName();
      for (MBeanAttributeInfo attribute : info.getAttributes()) {
        String line = owner + " attribute " + attribute.getName();
        lines.add(line + " " + attribute.getType());
        if (attribute.isWritable()) {
          lines.add(line + " writable");
        }
        if (server.getAttribute(bean, attribute.getName()) instanceof TabularData table) {
          CompositeType row = table.getTabularType().getRowType();
          for (String column : row.keySet()) {
            lines.add(line + " column " + column + " " + row.getType(column).getClassName());
          }
        }
      }
      for (MBeanOperationInfo operation : info.getOperations()) {
        String parameters =
            Arrays.stream(operation.getSignature())
                .map(MBeanParameterInfo::getType)
                .collect(joining(","));
        lines.add(
            "%s operation %s(%s) %s"
                .formatted(owner, operation.getName(), parameters, operation.getReturnType()));
      }
    }
    return lines;
  }

  private static String text(Object value) {
    if (value instanceof Object[] array) {
      return Arrays.stream(array).map(Probe::text).collect(joining("\n"));
    }
    if (value instanceof TabularData table) {
      return text(table.values().toArray());
    }
    if (value instanceof CompositeData row) {
      return row.getCompositeType().keySet().stream()
          .map(key -> key + "=" + row.get(key))
          .collect(joining(" "));
    }
    return String.valueOf(value);
  }
}
