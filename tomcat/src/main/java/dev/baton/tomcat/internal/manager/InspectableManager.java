package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.text.Printable;
import jakarta.servlet.http.HttpSession;
import java.time.Instant;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.Objects;
import java.util.Optional;
import org.apache.catalina.Session;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The operator's operations on one session. They answer as Tomcat's do, but those write an unknown
 * id to the log in full, and it may be valid in another application.
 */
public abstract class InspectableManager extends ClusteredManager {
  private static final Logger LOG = LoggerFactory.getLogger("dev.baton.tomcat.BatonManager");

  private Optional<Session> lookUp(String id) {
    Session session = sessions.get(id);
    if (session == null) {
      LOG.info("{} has no session {}", getName(), Printable.sessionId(id));
    }
    return Optional.ofNullable(session);
  }

  @Override
  public void expireSession(String id) {
    lookUp(id).ifPresent(Session::expire);
  }

  @Override
  public @Nullable String getSessionAttribute(String id, String key) {
    return lookUp(id)
        .map(session -> session.getSession().getAttribute(key))
        .map(Object::toString)
        .orElse(null);
  }

  @Override
  @SuppressWarnings("NonApiType")
  public @Nullable HashMap<String, String> getSession(String id) {
    HashMap<String, String> texts = new HashMap<>();
    HttpSession session = lookUp(id).map(Session::getSession).orElse(null);
    if (session != null) {
      for (String name : Collections.list(session.getAttributeNames())) {
        texts.put(name, Objects.toString(session.getAttribute(name)));
      }
    }
    return texts.isEmpty() ? null : texts;
  }

  @Override
  public long getCreationTimestamp(String id) {
    return lookUp(id).map(Session::getCreationTime).orElse(-1L);
  }

  @Override
  public long getLastAccessedTimestamp(String id) {
    return lookUp(id).map(Session::getLastAccessedTime).orElse(-1L);
  }

  @Override
  public long getThisAccessedTimestamp(String id) {
    return lookUp(id).map(Session::getThisAccessedTime).orElse(-1L);
  }

  @Override
  public String getCreationTime(String id) {
    return text(getCreationTimestamp(id));
  }

  @Override
  public String getLastAccessedTime(String id) {
    return text(getLastAccessedTimestamp(id));
  }

  @Override
  public String getThisAccessedTime(String id) {
    return text(getThisAccessedTimestamp(id));
  }

  /** In the form that scripts written for Tomcat's managers parse. */
  @SuppressWarnings("JavaUtilDate")
  private static String text(long timestamp) {
    return timestamp < 0 ? "" : Date.from(Instant.ofEpochMilli(timestamp)).toString();
  }
}
