package dev.baton.store.internal.embedded;

import java.io.IOException;

/** A file that must be left alone. The message follows the file's name, and gives the mend. */
final class Refusal extends IOException {
  private static final long serialVersionUID = 1;

  Refusal(String message) {
    super(message);
  }

  static Refusal newer() {
    return new Refusal(
        "was written by a newer release of Baton, and is left as it is. Run that release, or move"
            + " the file away to start an empty store");
  }

  static Refusal foreign() {
    return new Refusal(
        "cannot be read as a session store, and is left as it is. Restore it, or move it away to"
            + " start an empty store");
  }
}
