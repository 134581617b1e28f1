package dev.baton.store.internal.embedded;

import java.io.IOException;

/** The disk works, but the file does not contain what was written. This triggers a recovery. */
final class CorruptStoreException extends IOException {
  private static final long serialVersionUID = 1;

  CorruptStoreException(String message) {
    super(message);
  }
}
