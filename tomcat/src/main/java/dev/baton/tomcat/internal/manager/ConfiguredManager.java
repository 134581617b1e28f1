package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.text.Printable;
import dev.baton.replication.internal.settings.Setting;
import dev.baton.replication.internal.settings.Settings;
import dev.baton.replication.internal.settings.Sources;
import dev.baton.replication.internal.settings.Spelling;
import dev.baton.tomcat.internal.request.RouteTakeover;
import dev.baton.tomcat.internal.session.Notifications;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.catalina.Context;
import org.apache.catalina.session.ManagerBase;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The attributes of the {@code Manager} element: Baton's own settings, and those it inherits. */
public abstract class ConfiguredManager extends ManagerBase implements Notifications {
  private static final Logger LOG = LoggerFactory.getLogger(ConfiguredManager.class);

  final RouteTakeover takeover = new RouteTakeover();

  private final Map<String, String> attributes = new LinkedHashMap<>();
  private volatile boolean notifyListeners = true;
  private volatile boolean notifySessionListeners = true;
  private volatile boolean notifyContainerListeners = true;

  /**
   * Takes a setting by name. Tomcat calls it for each attribute that has no setter, or whose value
   * does not suit its setter. All are checked together at the start.
   *
   * @return true always: Tomcat would log the value of a misspelt secret
   */
  public boolean setProperty(String name, String value) {
    attributes.put(name, value);
    return true;
  }

  /** Checks the settings, and logs those that are suspect. */
  protected Settings readSettings() {
    List<String> own = Arrays.stream(Setting.values()).map(Setting::key).toList();
    List<String> inherited = inheritedSettings();
    Map<String, String> given = new LinkedHashMap<>();
    attributes.forEach(
        (name, value) -> {
          if (own.contains(name)) {
            given.put(name, value);
          } else if (inherited.contains(name)) {
            throw new IllegalArgumentException(
                "Baton cannot start. %s=%s: use a whole number."
                    .formatted(name, Printable.quote(value)));
          } else {
            List<String> all = new ArrayList<>(own);
            all.addAll(inherited);
            LOG.warn(
                "{}: {} is no setting of Baton's, and is ignored. {}",
                getName(),
                Printable.quote(name),
                Spelling.advice(name, all));
          }
        });
    Settings settings = Settings.read(Sources.of(given));
    settings.warnings().forEach(warning -> LOG.warn("{}: {}", getName(), warning));
    return settings;
  }

  private List<String> inheritedSettings() {
    return Arrays.stream(getClass().getMethods())
        .filter(method -> method.getParameterCount() == 1)
        .map(Method::getName)
        .filter(name -> name.startsWith("set"))
        .map(name -> Character.toLowerCase(name.charAt(3)) + name.substring(4))
        .toList();
  }

  /** The name under which nodes share the sessions: host, context path and version. */
  @Override
  public String getName() {
    Context context = getContext();
    String path = context.getName();
    return context.getParent().getName() + (path.startsWith("/") ? path : "/" + path);
  }

  @Override
  public boolean isNotifyListenersOnReplication() {
    return notifyListeners;
  }

  public void setNotifyListenersOnReplication(boolean notify) {
    notifyListeners = notify;
  }

  @Override
  public boolean isNotifySessionListenersOnReplication() {
    return notifySessionListeners;
  }

  public void setNotifySessionListenersOnReplication(boolean notify) {
    notifySessionListeners = notify;
  }

  @Override
  public boolean isNotifyContainerListenersOnReplication() {
    return notifyContainerListeners;
  }

  public void setNotifyContainerListenersOnReplication(boolean notify) {
    notifyContainerListeners = notify;
  }
}
