package dev.baton.tomcat.internal.session;

import dev.baton.core.internal.live.LiveSession;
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
    Object value = live.fields().get(field);
    if (value != null && RequestScope.current() == null) {
      live.usedOutsideRequests();
    }
    return value;
  }

  @Override
  public @Nullable Object put(String name, @Nullable Object value) {
    Field field = Field.attribute(name);
    if (value == null && !live.fields().has(field)) {
      return null;
    }
    // Listeners are given the old value, so it must have been decoded.
    live.fields().peek(field);
    Object previous = live.fields().stage(field, value);
    if (RequestScope.current() == null) {
      live.usedOutsideRequests();
    }
    return previous;
  }

  @Override
  public @Nullable Object remove(Object name) {
    return put((String) name, null);
  }

  @Override
  public Set<String> keySet() {
    return live.fields().names(Field.Kind.ATTRIBUTE);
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
