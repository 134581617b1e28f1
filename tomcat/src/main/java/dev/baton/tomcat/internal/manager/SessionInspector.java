package dev.baton.tomcat.internal.manager;

import dev.baton.core.internal.text.Printable;
import jakarta.servlet.http.HttpSession;
import java.time.Instant;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.apache.catalina.Session;
import org.apache.catalina.session.ManagerBase;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks sessions up for an operator. Tomcat's own methods would log an unknown id in full, although
 * it may be valid in another application.
 */
public record SessionInspector(ManagerBase manager, Function<String, @Nullable Session> sessions) {
  private static final Logger LOG = LoggerFactory.getLogger("dev.baton.tomcat.BatonManager");

  public Optional<Session> find(String id) {
    Session session = sessions.apply(id);
    if (session == null) {
      LOG.info("{} has no session {}", manager.getName(), Printable.sessionId(id));
    }
    return Optional.ofNullable(session);
  }

  public @Nullable String attribute(String id, String name) {
    return find(id).map(s -> s.getSession().getAttribute(name)).map(Object::toString).orElse(null);
  }

  public Map<String, String> attributes(String id) {
    Map<String, String> texts = new HashMap<>();
    HttpSession session = find(id).map(Session::getSession).orElse(null);
    if (session != null) {
      for (String name : Collections.list(session.getAttributeNames())) {
        texts.put(name, Objects.toString(session.getAttribute(name)));
      }
    }
    return texts;
  }

  /** Uses the format that scripts written for Tomcat's managers parse. */
  @SuppressWarnings("JavaUtilDate")
  public static String format(long timestamp) {
    return timestamp < 0 ? "" : Date.from(Instant.ofEpochMilli(timestamp)).toString();
  }
}
