package dev.baton.tomcat.internal.status;

import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static jakarta.servlet.http.HttpServletResponse.SC_UNAUTHORIZED;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.baton.runtime.internal.status.StatusResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.Principal;
import java.util.Base64;
import org.apache.catalina.Context;
import org.apache.catalina.Session;
import org.apache.catalina.connector.Request;
import org.jspecify.annotations.Nullable;

/** Allows the users who have a role in the application's realm, from any address. */
record RoleCheck(Context context, String role) {
  private static final String SCHEME = "Basic ";

  /**
   * Returns null if the request may pass.
   *
   * @throws dev.baton.core.SessionUnavailableException if the request names an unknown session
   */
  @Nullable StatusResponse rejection(Request request) {
    // The realm and the principal may be classes of the application.
    ClassLoader outer = context.bind(false, null);
    try {
      // Check the password last: an outdated one, sent with each poll, would lock its user out.
      if (hasRole(request.getPrincipal())
          || hasRole(fromSession(request.getRequestedSessionId()))
          || hasRole(fromPassword(request.getHeader("Authorization")))) {
        return null;
      }
      // The page's script identifies itself, so that an expired login opens no password prompt.
      // A correct password without the role gets the same response as a wrong one, to stop
      // guessing.
      return request.getHeader("X-Requested-With") != null
          ? StatusResponse.text(SC_FORBIDDEN, "This requires the role that statusRole names.")
          : StatusResponse.text(
                  SC_UNAUTHORIZED, "Log in as a user with the role that statusRole names.")
              .with("WWW-Authenticate", "Basic realm=\"Baton status\", charset=\"UTF-8\"");
    } finally {
      context.unbind(false, outer);
    }
  }

  private boolean hasRole(@Nullable Principal user) {
    return user != null && context.getRealm().hasRole(null, user, role);
  }

  private @Nullable Principal fromPassword(@Nullable String header) {
    if (header == null || !header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      return null;
    }
    byte[] decoded;
    try {
      decoded = Base64.getDecoder().decode(header.substring(SCHEME.length()).strip());
    } catch (IllegalArgumentException notBase64) {
      return null;
    }
    String[] pair = new String(decoded, UTF_8).split(":", 2);
    return pair.length == 2 ? context.getRealm().authenticate(pair[0], pair[1]) : null;
  }

  /** Asks the manager, which records no access: an open page must not keep a login alive. */
  private @Nullable Principal fromSession(@Nullable String id) {
    try {
      Session session = id == null ? null : context.getManager().findSession(id);
      return session != null && session.isValid() ? session.getPrincipal() : null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
