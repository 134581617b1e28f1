package dev.baton.clustertest.management;

import static org.assertj.core.api.Assertions.assertThat;

import dev.baton.testing.cluster.Tomcat;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.MBeanParameterInfo;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/**
 * What an MBean offers.
 *
 * @param attributes their types, by name
 * @param operations their return types, by name and parameter types
 */
record MBeanDescription(
    Map<String, String> attributes, Set<String> writable, Map<String, String> operations) {

  private MBeanDescription() {
    this(new TreeMap<>(), new TreeSet<>(), new TreeMap<>());
  }

  static MBeanDescription of(MBeanInfo info) {
    MBeanDescription found = new MBeanDescription();
    for (MBeanAttributeInfo attribute : info.getAttributes()) {
      found.add(attribute.getName(), attribute.getType(), attribute.isWritable());
    }
    for (MBeanOperationInfo operation : info.getOperations()) {
      List<String> types =
          Stream.of(operation.getSignature()).map(MBeanParameterInfo::getType).toList();
      found.operations.put(operation.getName() + types, operation.getReturnType());
    }
    return found;
  }

  /** Reads what the distribution declares for one of its classes, such as {@code ha.tcp.X}. */
  static MBeanDescription stock(Tomcat tomcat, String className) throws Exception {
    String jar = className.startsWith("ha.") ? "lib/catalina-ha.jar" : "lib/catalina.jar";
    String type = "org.apache.catalina." + className;
    String folder = type.substring(0, type.lastIndexOf('.')).replace('.', '/');
    DocumentBuilderFactory parsers = DocumentBuilderFactory.newDefaultInstance();
    parsers.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    MBeanDescription found = new MBeanDescription();
    try (ZipFile zip = new ZipFile(tomcat.home().resolve(jar).toFile())) {
      InputStream xml = zip.getInputStream(zip.getEntry(folder + "/mbeans-descriptors.xml"));
      children(parsers.newDocumentBuilder().parse(xml).getDocumentElement(), "mbean")
          .filter(bean -> bean.getAttribute("type").equals(type))
          .forEach(found::read);
    }
    assertThat(found.attributes).as("the attributes of " + type).isNotEmpty();
    return found;
  }

  private void read(Element bean) {
    for (Element attribute : children(bean, "attribute").toList()) {
      add(
          attribute.getAttribute("name"),
          attribute.getAttribute("type"),
          !attribute.getAttribute("writeable").equals("false"));
    }
    for (Element operation : children(bean, "operation").toList()) {
      List<String> types =
          children(operation, "parameter").map(each -> each.getAttribute("type")).toList();
      operations.put(operation.getAttribute("name") + types, operation.getAttribute("returnType"));
    }
  }

  private void add(String attribute, String type, boolean isWritable) {
    attributes.put(attribute, type);
    if (isWritable) {
      writable.add(attribute);
    }
  }

  private static Stream<Element> children(Element parent, String tag) {
    NodeList nodes = parent.getElementsByTagName(tag);
    return IntStream.range(0, nodes.getLength()).mapToObj(i -> (Element) nodes.item(i));
  }
}
