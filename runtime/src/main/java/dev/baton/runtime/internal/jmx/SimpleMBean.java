package dev.baton.runtime.internal.jmx;

import dev.baton.core.internal.stats.Counter;
import dev.baton.runtime.internal.metrics.Metric;
import dev.baton.runtime.internal.settings.MutableSettings;
import dev.baton.runtime.internal.settings.Setting;
import java.lang.invoke.MethodType;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.InvalidAttributeValueException;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanOperationInfo;
import javax.management.MBeanParameterInfo;
import javax.management.ObjectName;
import javax.management.ReflectionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An MBean whose attributes and operations are declared one by one, each with its code. Tomcat's
 * attribute names start with a lower-case letter, which the JDK's standard MBeans cannot express.
 */
public final class SimpleMBean implements DynamicMBean {
  private static final Logger LOG = LoggerFactory.getLogger(SimpleMBean.class);

  private record Property(
      Class<?> type,
      String description,
      Supplier<? extends @Nullable Object> getter,
      @Nullable Consumer<Object> setter) {
    MBeanAttributeInfo info(String name) {
      return new MBeanAttributeInfo(name, type.getName(), description, true, setter != null, false);
    }
  }

  /** Every parameter is a string. */
  private record Operation(
      Class<?> type,
      List<String> parameters,
      Function<List<String>, ? extends @Nullable Object> body) {
    MBeanOperationInfo info(String name) {
      MBeanParameterInfo[] signature =
          parameters.stream()
              .map(each -> new MBeanParameterInfo(each, String.class.getName(), each))
              .toArray(MBeanParameterInfo[]::new);
      return new MBeanOperationInfo(
          name, name, signature, type.getName(), MBeanOperationInfo.UNKNOWN);
    }
  }

  private final String className;
  private final Map<String, Property> properties = new LinkedHashMap<>();
  private final Map<String, Operation> operations = new LinkedHashMap<>();

  public SimpleMBean(String className) {
    this.className = className;
  }

  public <T> void readOnly(String name, Class<T> type, Supplier<? extends @Nullable T> getter) {
    properties.put(name, new Property(type, name, getter, null));
  }

  public <T> void writable(
      String name, Class<T> type, Supplier<? extends @Nullable T> getter, Consumer<T> setter) {
    writable(name, type, name, getter, setter);
  }

  @SuppressWarnings("unchecked") // setAttribute checks the value's type.
  private <T> void writable(
      String name,
      Class<?> type,
      String description,
      Supplier<? extends @Nullable T> getter,
      Consumer<T> setter) {
    properties.put(name, new Property(type, description, getter, v -> setter.accept((T) v)));
  }

  public <T> void setting(MutableSettings.Value<T> value) {
    setting(value.setting.key(), value.setting, value::get, value::set);
  }

  /** Adds a writable attribute with the type and the description that the setting declares. */
  public <T> void setting(
      String name, Setting setting, Supplier<? extends @Nullable T> getter, Consumer<T> setter) {
    Class<?> type =
        switch (setting.type) {
          case FLAG -> boolean.class;
          case NUMBER, SECONDS -> int.class;
          default -> String.class;
        };
    writable(name, type, setting.description, getter, setter);
  }

  /** Adds an attribute for each counter of a scope. */
  public void counters(Counter.Scope scope, ToLongFunction<Counter> count) {
    for (Counter each : Counter.in(scope)) {
      Supplier<Long> getter = () -> count.applyAsLong(each);
      properties.put(each.attribute, new Property(long.class, each.description, getter, null));
    }
  }

  /** Adds an attribute for each gauge that has a JMX name. The source is null while stopped. */
  public <S> void gauges(List<Metric<S>> metrics, Supplier<@Nullable S> source) {
    for (Metric<S> each : metrics) {
      if (each.attribute() != null) {
        Class<?> type = MethodType.methodType(each.whenStopped().getClass()).unwrap().returnType();
        Supplier<Object> getter = () -> each.value(source.get());
        properties.put(each.attribute(), new Property(type, each.description(), getter, null));
      }
    }
  }

  public void action(String name, Consumer<List<String>> body, String... parameters) {
    Function<List<String>, @Nullable Void> returningNull =
        arguments -> {
          body.accept(arguments);
          return null;
        };
    query(name, void.class, returningNull, parameters);
  }

  public <T> void query(
      String name,
      Class<T> type,
      Function<List<String>, ? extends @Nullable T> body,
      String... parameters) {
    operations.put(name, new Operation(type, List.of(parameters), body));
  }

  @Override
  public @Nullable Object getAttribute(String name) throws AttributeNotFoundException {
    return withJdkException(property(name).getter);
  }

  @Override
  public void setAttribute(Attribute attribute)
      throws AttributeNotFoundException, InvalidAttributeValueException {
    String name = attribute.getName();
    Property property = property(name);
    if (property.setter == null) {
      throw new AttributeNotFoundException(name + " is read-only");
    }
    Object value =
        attribute.getValue() == null && property.type == String.class ? "" : attribute.getValue();
    if (!MethodType.methodType(property.type).wrap().returnType().isInstance(value)) {
      throw new InvalidAttributeValueException(name + " takes a " + property.type.getSimpleName());
    }
    try {
      property.setter.accept(value);
    } catch (IllegalArgumentException e) {
      throw new InvalidAttributeValueException(name + ": " + e.getMessage());
    }
  }

  private Property property(String name) throws AttributeNotFoundException {
    Property property = properties.get(name);
    if (property == null) {
      throw new AttributeNotFoundException(name);
    }
    return property;
  }

  @Override
  public AttributeList getAttributes(String[] names) {
    AttributeList found = new AttributeList();
    for (String name : names) {
      try {
        found.add(new Attribute(name, getAttribute(name)));
      } catch (AttributeNotFoundException | RuntimeException e) {
        LOG.debug("An attribute failed, and is omitted as JMX specifies", e);
      }
    }
    return found;
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    AttributeList set = new AttributeList();
    for (Attribute attribute : attributes.asList()) {
      try {
        setAttribute(attribute);
        set.add(attribute);
      } catch (JMException e) {
        LOG.debug("An attribute failed, and is omitted as JMX specifies", e);
      }
    }
    return set;
  }

  @Override
  public @Nullable Object invoke(
      String name, Object @Nullable [] arguments, String @Nullable [] signature)
      throws ReflectionException {
    Operation operation = operations.get(name);
    Object[] given = arguments == null ? new Object[0] : arguments;
    if (operation == null
        || operation.parameters.size() != given.length
        || !Arrays.stream(given).allMatch(String.class::isInstance)) {
      throw new ReflectionException(
          new NoSuchMethodException(name),
          operation == null
              ? name + " is not an operation"
              : name + " takes the strings " + operation.parameters);
    }
    List<String> strings = Arrays.stream(given).map(String.class::cast).toList();
    return withJdkException(() -> operation.body.apply(strings));
  }

  /** A remote client could not deserialize Baton's, Tomcat's or the application's exceptions. */
  private static @Nullable Object withJdkException(Supplier<? extends @Nullable Object> code) {
    try {
      return code.get();
    } catch (RuntimeException e) {
      LOG.debug("A JMX call failed", e);
      throw new IllegalStateException(e.toString());
    }
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    var attributes = properties.entrySet().stream().map(e -> e.getValue().info(e.getKey()));
    var methods = operations.entrySet().stream().map(e -> e.getValue().info(e.getKey()));
    return new MBeanInfo(
        className,
        "Baton",
        attributes.toArray(MBeanAttributeInfo[]::new),
        null,
        methods.toArray(MBeanOperationInfo[]::new),
        null);
  }

  /** Registers the MBean unless the name is taken, and returns the action that undoes this. */
  public Runnable register(String name) {
    try {
      ObjectName objectName = new ObjectName(name);
      ManagementFactory.getPlatformMBeanServer().registerMBean(this, objectName);
      return () -> unregister(objectName);
    } catch (JMException e) {
      LOG.info("Baton's MBean {} is not registered: {}", name, e.toString());
      return () -> {};
    }
  }

  private static void unregister(ObjectName name) {
    try {
      ManagementFactory.getPlatformMBeanServer().unregisterMBean(name);
    } catch (JMException e) {
      LOG.debug("{} was already unregistered", name, e);
    }
  }
}
