package dev.baton.tomcat.internal.jmx;

import dev.baton.tomcat.internal.manager.ConfiguredManager;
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

/** What Tomcat registers for the manager, as mbeans-descriptors.xml tells it to: our own table. */
public final class ManagerModel extends BaseModelMBean {
  private @Nullable Bean bean;

  @Override
  public void setManagedResource(Object resource, String type)
      throws InstanceNotFoundException, MBeanException {
    super.setManagedResource(resource, type);
    ConfiguredManager manager = (ConfiguredManager) resource;
    Bean table = new Bean(manager.getClassName());
    StandardNames.addTo(table, manager);
    DeltaNames.addTo(table, manager);
    StorageNames.addTo(table, manager);
    BatonNames.addTo(table, manager);
    bean = table;
  }

  private Bean bean() {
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
