package dev.baton.tomcat.internal.jmx;

import dev.baton.runtime.internal.jmx.SimpleMBean;
import dev.baton.tomcat.BatonManager;
import java.util.Objects;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.InstanceNotFoundException;
import javax.management.InvalidAttributeValueException;
import javax.management.MBeanException;
import javax.management.MBeanInfo;
import javax.management.ReflectionException;
import org.apache.tomcat.util.modeler.BaseModelMBean;
import org.jspecify.annotations.Nullable;

/** The MBean that Tomcat registers for the manager, because mbeans-descriptors.xml names it. */
public final class ManagerModel extends BaseModelMBean {
  private @Nullable SimpleMBean bean;

  @Override
  public void setManagedResource(Object resource, String type)
      throws InstanceNotFoundException, MBeanException {
    super.setManagedResource(resource, type);
    BatonManager manager = (BatonManager) resource;
    SimpleMBean table = new SimpleMBean(manager.getClassName());
    StandardManagerAttributes.addTo(table, manager);
    DeltaManagerAttributes.addTo(table, manager);
    PersistentManagerAttributes.addTo(table, manager);
    BatonAttributes.addTo(table, manager);
    bean = table;
  }

  private SimpleMBean bean() {
    return Objects.requireNonNull(bean);
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    return bean().getMBeanInfo();
  }

  @Override
  public @Nullable Object getAttribute(String name) throws AttributeNotFoundException {
    return bean().getAttribute(name);
  }

  @Override
  public AttributeList getAttributes(String[] names) {
    return bean().getAttributes(names);
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException, MBeanException {
    try {
      bean().setAttribute(attribute);
    } catch (InvalidAttributeValueException e) {
      throw new MBeanException(e, e.getMessage());
    }
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return bean().setAttributes(attributes);
  }

  @Override
  public @Nullable Object invoke(String name, Object[] arguments, String[] signature)
      throws ReflectionException {
    return bean().invoke(name, arguments, signature);
  }
}
