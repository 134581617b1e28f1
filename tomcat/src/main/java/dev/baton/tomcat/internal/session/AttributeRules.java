package dev.baton.tomcat.internal.session;

import dev.baton.core.internal.session.LiveSession;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.state.Register;
import jakarta.servlet.http.HttpSessionAttributeListener;
import java.util.Arrays;
import org.apache.catalina.Manager;
import org.apache.catalina.session.StandardSession;
import org.jspecify.annotations.Nullable;

/** Where setting and removing an attribute takes more than the {@link AttributeMap} can do. */
@SuppressWarnings("serial")
abstract class AttributeRules extends StandardSession {
  AttributeRules(Manager manager) {
    super(manager);
    // Tomcat makes it on first use and with no lock. On a copy, parallel requests are the first,
    // and they must all synchronize on one object.
    getSession();
  }

  public abstract LiveSession live();

  @Override
  public void setAttribute(@Nullable String name, @Nullable Object value, boolean notify) {
    if (name != null && live().ignores(Field.attribute(name), value)) {
      // Tomcat would tell the value that stays that it has been unbound.
      return;
    }
    super.setAttribute(name, value, notify);
    // Not in the map: Tomcat 10.1 holds a lock there, and encoding may take the application's.
    live().sendUnlessInUse();
  }

  @Override
  protected void removeAttributeInternal(@Nullable String name, boolean notify) {
    if (name == null) {
      return;
    }
    Field field = Field.attribute(name);
    if (!isValidInternal()) {
      unbindAtTheEnd(field, notify);
    } else if (live().has(field) && !live().ignores(field, null)) {
      super.removeAttributeInternal(name, notify);
      live().sendUnlessInUse();
    }
  }

  /** Every node ends every session, so a value is decoded only if somebody is there to hear. */
  private void unbindAtTheEnd(Field field, boolean notify) {
    Register register = live().state().get(field);
    boolean onlyHere = register == null || register.value() == null;
    if ((notify || onlyHere) && (live().listens(field) || hasAttributeListeners())) {
      super.removeAttributeInternal(field.name(), true);
    }
  }

  private boolean hasAttributeListeners() {
    return Arrays.stream(manager.getContext().getApplicationEventListeners())
        .anyMatch(HttpSessionAttributeListener.class::isInstance);
  }

  /** What Tomcat goes through at the session's end. It may name attributes that are gone. */
  @Override
  protected String[] keys() {
    return live().fields(Field.Kind.ATTRIBUTE).stream().map(Field::name).toArray(String[]::new);
  }
}
