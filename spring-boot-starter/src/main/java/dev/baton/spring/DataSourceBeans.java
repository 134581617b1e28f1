package dev.baton.spring;

import dev.baton.core.internal.text.Printable;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.sql.DataSource;
import org.apache.catalina.core.StandardServer;
import org.apache.naming.NamingContext;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Passes the DataSource that {@code bean:NAME} names to the manager, as a global JNDI resource. */
final class DataSourceBeans {
  static final String MIGRATED = "batonMigratedDatabase";
  private static final String PREFIX = "bean:";

  private final ConfigurableListableBeanFactory beans;
  private final Map<String, DataSource> resources = new HashMap<>();

  DataSourceBeans(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  static boolean isBeanReference(String value) {
    return value.regionMatches(true, 0, PREFIX, 0, PREFIX.length());
  }

  /**
   * Returns the value for the manager. The bean is created now, because the store's threads could
   * not ask for it while the application context is starting.
   */
  String resolve(Property property, String value) {
    String name = value.substring(PREFIX.length()).strip();
    if (!beans.containsBean(name) || !beans.isTypeMatch(name, DataSource.class)) {
      throw new SetupException(
          "%s: %s is not a DataSource bean. The application has %s."
              .formatted(
                  property.name(),
                  name.contains(":") ? "that" : Printable.quote(name),
                  List.of(beans.getBeanNamesForType(DataSource.class, true, false))));
    }
    beans.getBean(MIGRATED);
    resources.put("bean/" + name, beans.getBean(name, DataSource.class));
    // So that it is closed after the last save, even if the start fails.
    beans.registerDependentBean(name, ManagerInstaller.BEAN);
    return "jndi:bean/" + name;
  }

  /** To be called once the server has started, which sets its own resources if naming is on. */
  @SuppressWarnings({"JdkObsolete", "BanJNDI"}) // Tomcat's signature; the name is the operator's.
  void publishIn(StandardServer server) {
    if (resources.isEmpty()) {
      return;
    }
    @Nullable Context own = server.getGlobalNamingContext();
    server.setGlobalNamingContext(
        new NamingContext(new Hashtable<>(), "baton") {
          @Override
          public Object lookup(String name) throws NamingException {
            DataSource bean = resources.get(name);
            if (bean != null) {
              return bean;
            }
            return own != null ? own.lookup(name) : super.lookup(name);
          }
        });
  }
}
