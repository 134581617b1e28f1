package dev.baton.tomcat.internal.session;

import dev.baton.core.internal.live.LiveSession;
import dev.baton.core.internal.live.SessionFields;
import dev.baton.core.internal.live.SessionHandle;
import dev.baton.core.internal.state.Field;
import java.util.AbstractMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * A live session's attributes as the map that {@code StandardSession} keeps. With it in place,
 * Tomcat's own code does all the checks and notifies all the listeners.
 */
final class AttributeMap extends AbstractMap<String, Object>
    implements ConcurrentMap<String, Object> {
  private final LiveSession live;

  AttributeMap(LiveSession live) {
    this.live = live;
  }

  @Override
  public @Nullable Object get(Object name) {
    Field field = Field.attribute((String) name);
    SessionHandle handle = RequestScope.currentHandle(live);
    if (handle != null) {
      return handle.fields().get(field);
    }
    Object value = live.fields().get(field);
    if (value != null) {
      live.usedOutsideRequests(field);
    }
    return value;
  }

  @Override
  public @Nullable Object put(String name, @Nullable Object value) {
    Field field = Field.attribute(name);
    SessionHandle handle = RequestScope.currentHandle(live);
    SessionFields fields = handle == null ? live.fields() : handle.fields();
    if (value == null && !fields.has(field)) {
      return null;
    }
    // Listeners are given the old value, so it must have been decoded.
    fields.peek(field);
    Object previous = fields.stage(field, value);
    if (handle == null) {
      live.usedOutsideRequests(field);
    }
    return previous;
  }

  @Override
  public @Nullable Object remove(Object name) {
    return put((String) name, null);
  }

  @Override
  public Set<String> keySet() {
    return RequestScope.fieldsOf(live).names(Field.Kind.ATTRIBUTE);
  }

  @Override
  public Set<Entry<String, Object>> entrySet() {
    Map<String, @Nullable Object> copy = new HashMap<>();
    keySet().forEach(name -> copy.put(name, get(name)));
    return copy.entrySet();
  }

  @Override
  public @Nullable Object putIfAbsent(String name, Object value) {
    throw unused();
  }

  @Override
  public boolean remove(Object name, Object value) {
    throw unused();
  }

  @Override
  public boolean replace(String name, Object oldValue, Object newValue) {
    throw unused();
  }

  @Override
  public @Nullable Object replace(String name, Object value) {
    throw unused();
  }

  private static UnsupportedOperationException unused() {
    return new UnsupportedOperationException("Baton does not support this version of Tomcat");
  }
}
