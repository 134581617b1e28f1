package dev.baton.tomcat.internal.jmx;

import dev.baton.runtime.internal.jmx.SimpleMBean;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;

/** The part of the manager's MBean that Tomcat's StandardManager has. */
final class StandardManagerAttributes {
  private StandardManagerAttributes() {}

  static void addTo(SimpleMBean bean, ManagerBase m) {
    addOperations(bean, m);
    bean.readOnly("modelerType", String.class, m::getClassName);
    bean.readOnly("className", String.class, m::getClassName);
    bean.readOnly("name", String.class, m::getName);
    bean.readOnly("stateName", String.class, m::getStateName);
    bean.readOnly("jvmRoute", String.class, m::getJvmRoute);
    bean.readOnly("activeSessions", int.class, m::getActiveSessions);
    bean.readOnly("rejectedSessions", int.class, m::getRejectedSessions);
    bean.readOnly("sessionCounter", long.class, m::getSessionCounter);
    bean.readOnly("sessionAverageAliveTime", int.class, m::getSessionAverageAliveTime);
    bean.readOnly("sessionCreateRate", int.class, m::getSessionCreateRate);
    bean.readOnly("sessionExpireRate", int.class, m::getSessionExpireRate);
    bean.writable("expiredSessions", long.class, m::getExpiredSessions, m::setExpiredSessions);
    bean.writable(
        "maxActive",
        int.class,
        () -> Math.max(m.getMaxActive(), m.getActiveSessions()),
        m::setMaxActive);
    bean.writable("maxActiveSessions", int.class, m::getMaxActiveSessions, m::setMaxActiveSessions);
    bean.writable(
        "processExpiresFrequency",
        int.class,
        m::getProcessExpiresFrequency,
        m::setProcessExpiresFrequency);
    bean.writable("processingTime", long.class, m::getProcessingTime, m::setProcessingTime);
    bean.writable(
        "sessionMaxAliveTime", int.class, m::getSessionMaxAliveTime, m::setSessionMaxAliveTime);
    bean.writable(
        "persistAuthentication",
        boolean.class,
        m::getPersistAuthentication,
        m::setPersistAuthentication);
    bean.writable(
        "secureRandomAlgorithm",
        String.class,
        m::getSecureRandomAlgorithm,
        m::setSecureRandomAlgorithm);
    bean.writable(
        "secureRandomClass",
        String.class,
        m::getSecureRandomClass,
        v -> m.setSecureRandomClass(orNull(v)));
    bean.writable(
        "secureRandomProvider",
        String.class,
        m::getSecureRandomProvider,
        v -> m.setSecureRandomProvider(orNull(v)));
    bean.writable(
        "sessionAttributeNameFilter",
        String.class,
        m::getSessionAttributeNameFilter,
        m::setSessionAttributeNameFilter);
    bean.writable(
        "sessionAttributeValueClassNameFilter",
        String.class,
        m::getSessionAttributeValueClassNameFilter,
        m::setSessionAttributeValueClassNameFilter);
    bean.writable(
        "warnOnSessionAttributeFilterFailure",
        boolean.class,
        m::getWarnOnSessionAttributeFilterFailure,
        m::setWarnOnSessionAttributeFilterFailure);
  }

  private static void addOperations(SimpleMBean bean, ManagerBase m) {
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
