package dev.baton.core.internal.ownership;

/** What a request has done to its session, which shows whether its route needs ownership. */
public enum RequestEffect {
  NONE,
  /** A value has changed that other code was using too. */
  UNKNOWN,
  /** It has changed the session, or has tried to. */
  CHANGED
}
