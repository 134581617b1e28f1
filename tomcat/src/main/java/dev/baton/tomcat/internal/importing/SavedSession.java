package dev.baton.tomcat.internal.importing;

import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.codec.ObjectStreamReader;
import dev.baton.core.internal.persistence.PersistenceManager;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.SessionIds;
import dev.baton.core.internal.text.Printable;
import dev.baton.tomcat.internal.session.LoginFields;
import dev.baton.tomcat.internal.session.RoutedId;
import java.io.IOException;
import java.security.Principal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.catalina.authenticator.SavedRequest;
import org.jspecify.annotations.Nullable;

/** One session as Tomcat 10.1 and 11 write it, in all their stores. */
final class SavedSession {
  /** Each value that could not be read, with the reason. */
  final List<String> losses = new ArrayList<>();

  private final ObjectStreamReader in;
  private final boolean valid;
  private final long createdMillis;
  private final long accessedMillis;
  private final long timeoutMillis;
  private final String id;
  private final Map<Field, Object> values = new HashMap<>();

  SavedSession(ObjectStreamReader in) throws IOException {
    this.in = in;
    createdMillis = expect(in, Long.class);
    long previousAccessMillis = expect(in, Long.class);
    timeoutMillis = expect(in, Integer.class) * 1000L;
    expect(in, Boolean.class); // Whether it is new.
    valid = expect(in, Boolean.class);
    accessedMillis = Math.max(previousAccessMillis, expect(in, Long.class));
    id = RoutedId.parse(expect(in, String.class)).key();
    for (int left = readLogin(); left > 0; left--) {
      String name = expect(in, String.class);
      keep(Field.attribute(name), optional("attribute " + Printable.quote(name)));
    }
  }

  /** Returns the number of attributes, which older releases write before one pair or both. */
  private int readLogin() throws IOException {
    Object authType = optional("the login");
    if (authType instanceof Integer count) {
      return count;
    }
    if (optional("the login") instanceof Principal principal) {
      keep(LoginFields.PRINCIPAL, principal);
      keep(Field.USER, principal.getName());
      keep(LoginFields.AUTH_TYPE, authType instanceof String ? authType : null);
    }
    Object expectedId = optional("a login in progress");
    if (expectedId instanceof Integer count) {
      return count;
    }
    if (expectedId instanceof String routed) {
      keep(LoginFields.EXPECTED_ID, RoutedId.parse(routed).key());
    }
    if (optional("a login in progress") instanceof SavedRequest request) {
      keep(LoginFields.SAVED_REQUEST, request);
    }
    return expect(in, Integer.class);
  }

  boolean isValid(long nowMillis) {
    return valid
        && SessionIds.isWellFormed(id)
        && (timeoutMillis <= 0 || nowMillis - accessedMillis < timeoutMillis);
  }

  void importInto(PersistenceManager target) {
    target.importSession(id, createdMillis, accessedMillis, timeoutMillis, values);
  }

  private void keep(Field field, @Nullable Object value) {
    if (value != null) {
      values.put(field, value);
    }
  }

  private @Nullable Object optional(String what) throws IOException {
    try {
      return in.next();
    } catch (CodecException e) {
      losses.add(what + ": " + e.getMessage());
      return null;
    }
  }

  static <T> T expect(ObjectStreamReader in, Class<T> type) throws IOException {
    String problem = "it is not in the format of Tomcat's sessions";
    try {
      Object value = in.next();
      if (type.isInstance(value)) {
        return type.cast(value);
      }
    } catch (CodecException e) {
      throw new IOException(problem, e);
    }
    throw new IOException(problem);
  }
}
