package dev.baton.tomcat.internal.session;

import dev.baton.core.internal.state.Field;

/** The fields in which a session replicates the container's login. Their names are stored. */
public final class LoginFields {

  public static final Field PRINCIPAL = Field.note("principal");
  public static final Field AUTH_TYPE = Field.note("authType");

  /** A FORM login in progress. Its password note never leaves the node. */
  public static final Field SAVED_REQUEST = Field.note("savedRequest");

  /** The id without its route, so that a login which moves to another node still matches. */
  public static final Field EXPECTED_ID = Field.note("expectedId");

  private LoginFields() {}
}
