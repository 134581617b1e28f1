package dev.baton.clustertest.response.app;

/** What a request does to its session, and when. */
public enum Change {
  /** The request has no session. */
  NONE,
  IN_PLACE,
  SET,
  /** The request makes the session. */
  NEW_SESSION,
  /** The value is fetched first, and changed after the application's last output. */
  LATE_IN_PLACE,
  /** The request does not touch its session until after the application's last output. */
  LATE_SET,
  IN_PLACE_FIRST_AND_LAST;

  public boolean isLate() {
    return this == LATE_IN_PLACE || this == LATE_SET || this == IN_PLACE_FIRST_AND_LAST;
  }

  public boolean needsSession() {
    return this != NONE && this != NEW_SESSION;
  }
}
