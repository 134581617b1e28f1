package dev.baton.tomcat.internal.login;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.signin.SignInTokens.Login;
import java.security.Principal;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import org.apache.catalina.Context;
import org.apache.catalina.realm.GenericPrincipal;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Converts between a Tomcat principal and the login that a token stores. */
record TokenPrincipals(Context context, AttributeCodec codec) {
  private static final Logger LOG = LoggerFactory.getLogger(TokenPrincipals.class);

  /**
   * Stores only the name if the realm returns the same principal for it. Otherwise it stores the
   * principal, so that a login from elsewhere does not gain the roles of a user with the same name.
   *
   * @throws CodecException if the principal has to be stored, but cannot be encoded
   */
  Login of(Principal principal, @Nullable String authType) throws CodecException {
    String encoded =
        isSame(principal, lookUp(principal.getName()))
            ? null
            : Base64.getEncoder().encodeToString(codec.encode(principal));
    return new Login(principal.getName(), authType, encoded);
  }

  /** Returns null if the user no longer exists, or cannot be looked up at the moment. */
  @Nullable Principal principal(Login login) {
    String encoded = login.principal();
    try {
      return encoded == null
          ? lookUp(login.user())
          : (Principal) codec.decode(Base64.getDecoder().decode(encoded));
    } catch (CodecException e) {
      LOG.debug("A token's principal is unreadable: {}", Printable.escape(e.toString()));
      return null;
    }
  }

  private @Nullable Principal lookUp(String user) {
    try {
      return context.getRealm().authenticate(user);
    } catch (RuntimeException e) {
      // A realm that can only check passwords may throw.
      LOG.debug("The realm of {} cannot look a user up by name", context.getName(), e);
      return null;
    }
  }

  private static boolean isSame(Principal login, @Nullable Principal found) {
    if (login instanceof GenericPrincipal ours && found instanceof GenericPrincipal theirs) {
      return ours.getName().equals(theirs.getName())
          && ours.getUserPrincipal().getClass() == theirs.getUserPrincipal().getClass()
          && new HashSet<>(Arrays.asList(ours.getRoles()))
              .equals(new HashSet<>(Arrays.asList(theirs.getRoles())));
    }
    return login.equals(found);
  }
}
