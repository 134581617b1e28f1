package dev.baton.tomcat.internal.login;

import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.text.Printable;
import dev.baton.tomcat.internal.login.Tokens.Grant;
import java.security.Principal;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import org.apache.catalina.Context;
import org.apache.catalina.realm.GenericPrincipal;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns a login into what a token grants, and that into a principal again. */
final class Grants {
  private static final Logger LOG = LoggerFactory.getLogger(Grants.class);

  private final Context context;
  private final AttributeCodec codec;

  Grants(Context context, AttributeCodec codec) {
    this.context = context;
    this.codec = codec;
  }

  /**
   * Leaves the principal to the realm only if the realm gives this very one for the name. A login
   * from elsewhere must not gain the roles of a namesake.
   *
   * @throws CodecException if the principal has to be kept, and cannot be
   */
  Grant of(Principal principal, @Nullable String authType) throws CodecException {
    String kept =
        isSame(principal, lookUp(principal.getName()))
            ? null
            : Base64.getEncoder().encodeToString(codec.encode(principal));
    return new Grant(principal.getName(), authType, kept);
  }

  /** Returns null if the user is gone, or cannot be had just now. */
  @Nullable Principal principal(Grant grant) {
    String kept = grant.principal();
    try {
      return kept == null
          ? lookUp(grant.user())
          : (Principal) codec.decode(Base64.getDecoder().decode(kept));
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
      LOG.debug("The realm of {} does not look a user up", context.getName(), e);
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
