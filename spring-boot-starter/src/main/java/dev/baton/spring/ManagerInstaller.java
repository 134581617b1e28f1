package dev.baton.spring;

import dev.baton.runtime.internal.settings.Setting;
import dev.baton.tomcat.BatonManager;
import java.lang.annotation.Annotation;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Lifecycle;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.Manager;
import org.apache.catalina.Service;
import org.apache.catalina.SessionIdGenerator;
import org.apache.catalina.core.StandardServer;
import org.apache.catalina.session.StandardManager;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;

/**
 * Installs the manager in the application's Tomcat, which starts it, and stops it early enough.
 *
 * <p>Boot stops Tomcat's context only after it has destroyed all beans. By then the store's
 * DataSource is closed, and so is whatever the session listeners use. So the manager stops here:
 * after the last request, and before any bean.
 */
final class ManagerInstaller implements SmartLifecycle, DisposableBean {
  static final String BEAN = "batonManagerInstaller";

  private static final Log LOG = LogFactory.getLog(BatonAutoConfiguration.class);

  /** Below the phases in which Boot drains and closes the connectors, so later at a stop. */
  private static final int PHASE = DEFAULT_PHASE - 4096;

  /** The names of this JVM's running applications. */
  private static final Set<String> NAMES = ConcurrentHashMap.newKeySet();

  private final BatonManager manager;
  private final ConfigurableApplicationContext spring;
  private final Binder boot;
  private final DataSourceBeans dataSources;
  private volatile @Nullable String name;

  ManagerInstaller(BatonManager manager, ConfigurableApplicationContext spring) {
    this.manager = manager;
    this.spring = spring;
    this.boot = Binder.get(spring.getEnvironment());
    this.dataSources = new DataSourceBeans(spring.getBeanFactory());
  }

  /** Called after Boot's own session setup, whose StandardManager this replaces. */
  void install(Context context) {
    if (spring.containsBean("springSessionRepositoryFilter")) {
      throw new SetupException(
          "Spring Session takes over this application's sessions, so Baton would see none of them."
              + " Remove Spring Session.");
    }
    ShutdownLogHandler.install();
    Service service = Container.getService(context);
    Map<Property, String> values = PropertyReader.read(spring.getEnvironment());
    try {
      manager.delegate().configuration().setResolved(settings(values, context, service));
    } catch (IllegalArgumentException e) {
      throw new SetupException(e);
    }
    String route = values.get(Property.JVM_ROUTE);
    if (route != null) {
      service.getContainer().setJvmRoute(checkRoute(route));
    }
    replaceManager(context);
    service.getContainer().getPipeline().addValve(new GracefulShutdownValve(context));
    manager.addLifecycleListener(
        event -> {
          if (event.getType().equals(Lifecycle.BEFORE_START_EVENT)) {
            dataSources.publishIn((StandardServer) service.getServer());
          }
        });
  }

  private Map<String, String> settings(
      Map<Property, String> values, Context context, Service service) {
    Map<String, String> settings = new LinkedHashMap<>();
    Property.OF_MANAGER.stream()
        .filter(values::containsKey)
        .forEach(property -> settings.put(property.key(), values.get(property)));
    for (Property location : Property.ofType(Setting.Type.URI)) {
      settings.computeIfPresent(
          location.key(),
          (key, value) ->
              DataSourceBeans.isBeanReference(value)
                  ? dataSources.resolve(location, value)
                  : StoreLocations.absolute(value));
    }
    settings.computeIfAbsent(
        Setting.STORE.key(), key -> StoreLocations.defaultStore(boot, service.findConnectors()[0]));
    settings.compute(
        Setting.NAME.key(),
        (key, given) -> uniqueName(given != null ? given : applicationName() + context.getPath()));
    return settings;
  }

  /** To Tomcat, every Boot application is {@code localhost/}, and all would share their logins. */
  private String applicationName() {
    String given = boot.bind("spring.application.name", String.class).orElse("").strip();
    if (!given.isEmpty()) {
      return given;
    }
    return classWith(SpringBootConfiguration.class)
        .or(() -> classWith(EnableAutoConfiguration.class))
        .orElse("application");
  }

  /** The name of the first bean's class that has the annotation. It creates no bean. */
  private Optional<String> classWith(Class<? extends Annotation> annotation) {
    ConfigurableListableBeanFactory beans = spring.getBeanFactory();
    for (String bean : beans.getBeanDefinitionNames()) {
      boolean template = beans.getBeanDefinition(bean).isAbstract();
      Class<?> type = template ? null : beans.getType(bean, false);
      if (type != null && AnnotatedElementUtils.hasAnnotation(type, annotation)) {
        return Optional.of(ClassUtils.getUserClass(type).getName());
      }
    }
    return Optional.empty();
  }

  /** A test suite keeps several contexts of one application running, and each needs a name. */
  private String uniqueName(String wanted) {
    String free = wanted;
    for (int number = 2; !NAMES.add(free); number++) {
      free = wanted + " (" + number + ")";
    }
    if (!free.equals(wanted)) {
      LOG.warn(
          "%s runs in this JVM already, so this context has sessions of its own, as %s."
              .formatted(wanted, free));
    }
    name = free;
    return free;
  }

  private static String checkRoute(String route) {
    if (!route.matches("[\\w.-]{1,64}")) {
      throw new SetupException(
          Property.JVM_ROUTE.name()
              + ": use up to 64 letters, digits, dots, dashes or underscores.");
    }
    return route;
  }

  private void replaceManager(Context context) {
    Manager earlier = context.getManager();
    if (earlier != null && earlier.getClass() != StandardManager.class) {
      throw conflictWith(earlier);
    }
    // Boot gives every manager its lazy generator, even one that the application has given another.
    SessionIdGenerator chosen = manager.getSessionIdGenerator();
    context.setManager(manager);
    if (chosen != null) {
      manager.setSessionIdGenerator(chosen);
    }
    context.addPropertyChangeListener(
        change -> {
          if (change.getNewValue() instanceof Manager later) {
            throw conflictWith(later);
          }
        });
  }

  private static SetupException conflictWith(Manager other) {
    return new SetupException(
        "The application gives Tomcat a session manager of its own, %s. Remove that customizer."
            .formatted(other.getClass().getName()));
  }

  @Override
  public int getPhase() {
    return PHASE;
  }

  @Override
  public boolean isRunning() {
    return manager.getState().isAvailable();
  }

  @Override
  public void start() {
    // Tomcat has started the manager.
  }

  /** Like Tomcat's context, the manager runs on while the application is only paused. */
  @Override
  public void stop() {
    if (spring.isClosed()) {
      stopManager();
    }
  }

  /** If the application's start has failed, this is the only method that Spring calls. */
  @Override
  public void destroy() {
    stopManager();
    String claimed = name;
    if (claimed != null) {
      NAMES.remove(claimed);
    }
  }

  private void stopManager() {
    if (!isRunning()) {
      return;
    }
    Context context = manager.getContext();
    ClassLoader outer = context.bind(false, null);
    try {
      manager.stop();
    } catch (LifecycleException e) {
      LOG.error("Baton did not stop cleanly", e);
    } finally {
      context.unbind(false, outer);
    }
  }
}
