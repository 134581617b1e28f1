package dev.baton.store.internal.embedded;

import java.io.IOException;

/** The store file must not be used or recovered. The message is appended to the file's path. */
final class UnusableStoreException extends IOException {
  private static final long serialVersionUID = 1;

  UnusableStoreException(String message) {
    super(message);
  }

  static UnusableStoreException newerFormat() {
    return new UnusableStoreException(
        "was written by a newer release of Baton and has not been modified. Run that release, or"
            + " move the file away to start with an empty store");
  }

  static UnusableStoreException unknownFormat() {
    return new UnusableStoreException(
        "cannot be read as a session store and has not been modified. Restore it from a backup, or"
            + " move it away to start with an empty store");
  }
}
