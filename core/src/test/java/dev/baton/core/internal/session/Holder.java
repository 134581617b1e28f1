package dev.baton.core.internal.session;

import dev.baton.core.DeltaSession;
import java.io.Serializable;

/** A value without hooks that can refer to another. */
final class Holder implements Serializable {
  private static final long serialVersionUID = 1;

  int count;
  Object held;

  Holder(Object held) {
    this.held = held;
  }

  static Holder of(DeltaSession session, String name) {
    return (Holder) session.getAttribute(name);
  }

  Holder inner() {
    return (Holder) held;
  }
}
