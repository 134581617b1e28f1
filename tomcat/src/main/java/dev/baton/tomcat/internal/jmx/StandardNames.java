package dev.baton.tomcat.internal.jmx;

import dev.baton.tomcat.internal.manager.ConfiguredManager;
import org.jspecify.annotations.Nullable;

/** The part of the manager's MBean that Tomcat's StandardManager has. */
final class StandardNames {
  private final Bean bean;
  private final ConfiguredManager manager;

  private StandardNames(Bean bean, ConfiguredManager manager) {
    this.bean = bean;
    this.manager = manager;
  }

  static void addTo(Bean bean, ConfiguredManager manager) {
    StandardNames names = new StandardNames(bean, manager);
    names.attributes();
    names.operations();
  }

  private void attributes() {
    ConfiguredManager m = manager;
    bean.read("modelerType", String.class, m::getClassName);
    bean.read("className", String.class, m::getClassName);
    bean.read("name", String.class, m::getName);
    bean.read("stateName", String.class, m::getStateName);
    bean.read("jvmRoute", String.class, m::getJvmRoute);
    bean.read("activeSessions", int.class, m::getActiveSessions);
    bean.read("rejectedSessions", int.class, m::getRejectedSessions);
    bean.read("sessionCounter", long.class, m::getSessionCounter);
    bean.read("sessionAverageAliveTime", int.class, m::getSessionAverageAliveTime);
    bean.read("sessionCreateRate", int.class, m::getSessionCreateRate);
    bean.read("sessionExpireRate", int.class, m::getSessionExpireRate);
    bean.write("expiredSessions", long.class, m::getExpiredSessions, m::setExpiredSessions);
    bean.write(
        "maxActive",
        int.class,
        () -> Math.max(m.getMaxActive(), m.getActiveSessions()),
        m::setMaxActive);
    bean.write("maxActiveSessions", int.class, m::getMaxActiveSessions, m::setMaxActiveSessions);
    bean.write(
        "processExpiresFrequency",
        int.class,
        m::getProcessExpiresFrequency,
        m::setProcessExpiresFrequency);
    bean.write("processingTime", long.class, m::getProcessingTime, m::setProcessingTime);
    bean.write(
        "sessionMaxAliveTime", int.class, m::getSessionMaxAliveTime, m::setSessionMaxAliveTime);
    bean.write(
        "persistAuthentication",
        boolean.class,
        m::getPersistAuthentication,
        m::setPersistAuthentication);
    bean.write(
        "secureRandomAlgorithm",
        String.class,
        m::getSecureRandomAlgorithm,
        m::setSecureRandomAlgorithm);
    bean.write(
        "secureRandomClass",
        String.class,
        m::getSecureRandomClass,
        v -> m.setSecureRandomClass(orNull(v)));
    bean.write(
        "secureRandomProvider",
        String.class,
        m::getSecureRandomProvider,
        v -> m.setSecureRandomProvider(orNull(v)));
    bean.write(
        "sessionAttributeNameFilter",
        String.class,
        m::getSessionAttributeNameFilter,
        m::setSessionAttributeNameFilter);
    bean.write(
        "sessionAttributeValueClassNameFilter",
        String.class,
        m::getSessionAttributeValueClassNameFilter,
        m::setSessionAttributeValueClassNameFilter);
    bean.write(
        "warnOnSessionAttributeFilterFailure",
        boolean.class,
        m::getWarnOnSessionAttributeFilterFailure,
        m::setWarnOnSessionAttributeFilterFailure);
  }

  private void operations() {
    ConfiguredManager m = manager;
    String id = "sessionId";
    bean.action("backgroundProcess", none -> m.backgroundProcess());
    bean.action("expireSession", a -> m.expireSession(a.get(0)), id);
    bean.query("getCreationTime", String.class, a -> m.getCreationTime(a.get(0)), id);
    bean.query("getCreationTimestamp", long.class, a -> m.getCreationTimestamp(a.get(0)), id);
    bean.query("getLastAccessedTime", String.class, a -> m.getLastAccessedTime(a.get(0)), id);
    bean.query(
        "getLastAccessedTimestamp", long.class, a -> m.getLastAccessedTimestamp(a.get(0)), id);
    bean.query("getThisAccessedTime", String.class, a -> m.getThisAccessedTime(a.get(0)), id);
    bean.query(
        "getSessionAttribute",
        String.class,
        a -> m.getSessionAttribute(a.get(0), a.get(1)),
        id,
        "key");
    bean.query("listSessionIds", String.class, none -> m.listSessionIds());
  }

  private static @Nullable String orNull(String text) {
    return text.isEmpty() ? null : text;
  }
}
