package dev.baton.tomcat.internal.jmx;

import dev.baton.runtime.internal.jmx.SimpleMBean;
import dev.baton.tomcat.BatonManager;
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
  private final SimpleMBean bean = new SimpleMBean(BatonManager.class.getName());

  @Override
  public void setManagedResource(Object resource, String type)
      throws InstanceNotFoundException, MBeanException {
    super.setManagedResource(resource, type);
    BatonManager manager = (BatonManager) resource;
    StandardManagerAttributes.addTo(bean, manager);
    DeltaManagerAttributes.addTo(bean, manager);
    PersistentManagerAttributes.addTo(bean, manager);
    BatonAttributes.addTo(bean, manager);
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    return bean.getMBeanInfo();
  }

  @Override
  public @Nullable Object getAttribute(String name) throws AttributeNotFoundException {
    return bean.getAttribute(name);
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException, MBeanException {
    try {
      bean.setAttribute(attribute);
    } catch (InvalidAttributeValueException e) {
      throw new MBeanException(e, e.getMessage());
    }
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return bean.setAttributes(attributes);
  }

  @Override
  public @Nullable Object invoke(String name, Object[] arguments, String[] signature)
      throws ReflectionException {
    return bean.invoke(name, arguments, signature);
  }
}
