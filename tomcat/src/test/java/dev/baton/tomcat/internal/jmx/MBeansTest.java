package dev.baton.tomcat.internal.jmx;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.runtime.ReferencePage;
import dev.baton.runtime.ReferencePage.Row;
import dev.baton.testing.FreePorts;
import dev.baton.tomcat.BatonManager;
import java.lang.invoke.MethodType;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanFeatureInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.catalina.Session;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compares the MBeans of a running Tomcat with docs/monitoring.md, in both directions. */
class MBeansTest {
  private static final String MANAGER = "Tomcat:type=Manager,host=localhost,context=/shop";
  private static final String NODE = "Baton:type=Node";
  private static final String VALVE = "Tomcat:type=Valve,name=";

  private final MBeanServer server = ManagementFactory.getPlatformMBeanServer();
  private final Tomcat tomcat = new Tomcat();
  private final BatonManager manager = new BatonManager();
  private ReferencePage manual;

  @BeforeEach
  void start(@TempDir Path base) throws Exception {
    manual = ReferencePage.read("monitoring.md");
    FreePorts.cluster().forEach(manager::setProperty);
    manager.setProperty("store", "none");
    tomcat.setBaseDir(base.toString());
    tomcat.setSilent(true);
    tomcat.addContext("/shop", null).setManager(manager);
    tomcat.start();
  }

  @AfterEach
  void stoppingUnregistersTheMBeans() throws Exception {
    tomcat.stop();
    tomcat.destroy();
    for (String name : List.of(MANAGER, NODE, VALVE + "ReplicationValve")) {
      assertThat(server.isRegistered(new ObjectName(name))).as(name).isFalse();
    }
  }

  @Test
  void theManagerMatchesTheManual() throws Exception {
    ReferencePage section = manual.section("The manager");
    List<Row> rows = new ArrayList<>(section.rows("Attribute"));
    rows.addAll(section.rows("Operation"));
    List<String> counters = new ArrayList<>();
    for (Row row : section.rows("counterSend_EVT_")) {
      for (String event : row.names()) {
        counters.add("counterReceive_EVT_" + event);
        if (!event.endsWith("NOCONTEXTMANAGER")) {
          counters.add("counterSend_EVT_" + event);
        }
      }
    }

    assertMatches(MANAGER, rows, counters);
  }

  @Test
  void theNodeMatchesTheManual() throws Exception {
    assertMatches(NODE, manual.section("The node").rows("Attribute"), List.of("resetStatistics()"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"JvmRouteBinderValve", "ReplicationValve"})
  void aValveMatchesTheManual(String valve) throws Exception {
    assertMatches(
        VALVE + valve, manual.rows(valve), List.of("className", "stateName", "asyncSupported"));
  }

  @Test
  void everyAttributeHasItsDeclaredType() throws Exception {
    for (String name : List.of(MANAGER, NODE, VALVE + "ReplicationValve")) {
      ObjectName bean = new ObjectName(name);
      for (MBeanAttributeInfo attribute : server.getMBeanInfo(bean).getAttributes()) {
        Class<?> type = MethodType.methodType(typeOf(attribute)).wrap().returnType();
        assertThat(server.getAttribute(bean, attribute.getName()))
            .as(attribute.getName())
            .matches(value -> type.isInstance(value) || (value == null && type == String.class));
      }
    }
  }

  @Test
  void aNodeOwnsTheSessionsThatItCreatesWhateverRouteTheirIdHas() throws Exception {
    Session session = manager.createSession(null);
    session.access();
    session.getSession().setAttribute("cart", "tea");
    session.endAccess();
    String id = session.getId();

    assertThat(server.getAttribute(new ObjectName(MANAGER), "ownership")).isEqualTo("on");
    assertThat(isOwnedHere(id)).isEqualTo(true);
    assertThat(isOwnedHere(id + ".other")).isEqualTo(true);
    assertThat(isOwnedHere("UNKNOWN")).isEqualTo(false);
  }

  private Object isOwnedHere(String id) throws JMException {
    String[] signature = {String.class.getName()};
    return server.invoke(new ObjectName(MANAGER), "isOwnedHere", new Object[] {id}, signature);
  }

  private static Class<?> typeOf(MBeanAttributeInfo attribute) throws ClassNotFoundException {
    return switch (attribute.getType()) {
      case "boolean" -> boolean.class;
      case "int" -> int.class;
      case "long" -> long.class;
      case "double" -> double.class;
      default -> Class.forName(attribute.getType());
    };
  }

  /** In the manual an operation has parentheses, and a writable attribute is bold. */
  private void assertMatches(String name, List<Row> rows, List<String> listedElsewhere)
      throws JMException {
    MBeanInfo info = server.getMBeanInfo(new ObjectName(name));
    List<String> actual = new ArrayList<>();
    Arrays.stream(info.getAttributes()).forEach(attribute -> actual.add(attribute.getName()));
    Arrays.stream(info.getOperations())
        .forEach(operation -> actual.add(operation.getName() + "()"));
    List<String> documented = new ArrayList<>(listedElsewhere);
    rows.forEach(
        row -> row.names().forEach(each -> documented.add(each.replaceFirst("\\(.*", "()"))));

    assertThat(documented)
        .as("what docs/monitoring.md lists for %s", name)
        .containsExactlyInAnyOrderElementsOf(actual);
    assertThat(rows.stream().flatMap(row -> row.boldNames().stream()))
        .as("what docs/monitoring.md shows as writable for %s", name)
        .containsExactlyInAnyOrderElementsOf(
            Arrays.stream(info.getAttributes())
                .filter(MBeanAttributeInfo::isWritable)
                .map(MBeanFeatureInfo::getName)
                .toList());
  }
}
