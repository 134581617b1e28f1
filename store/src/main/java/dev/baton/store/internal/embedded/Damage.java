package dev.baton.store.internal.embedded;

import java.io.IOException;

/** The disk works, but the file does not hold what was written. */
final class Damage extends IOException {
  private static final long serialVersionUID = 1;

  Damage(String message) {
    super(message);
  }
}
