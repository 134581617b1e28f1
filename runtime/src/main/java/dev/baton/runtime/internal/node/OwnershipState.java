package dev.baton.runtime.internal.node;

import java.util.Locale;

/** Whether an application's requests take ownership of their sessions. */
public enum OwnershipState {
  ON,
  /** By the application's settings. */
  OFF,
  /** For as long as a peer runs a release that does not know ownership. */
  SUSPENDED;

  /** The word in JMX and in the status JSON. */
  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
