package dev.baton.tomcat.internal.login;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.state.Field;
import dev.baton.tomcat.internal.options.SignInOptions;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.LoginListener;
import dev.baton.tomcat.internal.session.RequestScope;
import jakarta.servlet.http.Cookie;
import java.security.Principal;
import java.util.Arrays;
import java.util.Locale;
import org.apache.catalina.Context;
import org.apache.catalina.Session;
import org.apache.catalina.connector.Request;
import org.apache.catalina.util.SessionConfig;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives a cookie at login, signs its bearer in again when the session is gone, and takes it back.
 */
public final class StaySignedIn implements LoginListener {
  private static final Logger LOG = LoggerFactory.getLogger(StaySignedIn.class);

  /** The hash of the token that belongs to a session, for a logout that has no request at hand. */
  private static final Field TOKEN = Field.note("token");

  private final Context context;
  private final SignInOptions options;
  private final Tokens tokens;

  public StaySignedIn(Context context, SignInOptions options, Tokens tokens) {
    this.context = context;
    this.options = options;
    this.tokens = tokens;
  }

  @Override
  public void requestBegan(Request request) {
    String token = cookie(request);
    if (token == null) {
      return;
    }
    // The realm and the session listeners are the application's code.
    ClassLoader outer = context.bind(false, null);
    try {
      Session session = request.getSessionInternal(false);
      if (session == null || session.getPrincipal() == null) {
        signIn(request, token);
      }
    } finally {
      context.unbind(false, outer);
    }
  }

  private void signIn(Request request, String token) {
    String hash = Tokens.hashOf(token);
    Tokens.Grant grant = hash == null ? null : tokens.find(hash);
    if (grant == null) {
      setCookie(request, "", 0);
      return;
    }
    Principal principal =
        grant.principal() != null
            ? grant.principal()
            : context.getRealm().authenticate(grant.user());
    // The user may have been removed, or the realm's database may be down: keep the token.
    if (principal == null) {
      return;
    }
    if (request.getSessionInternal(false) != null) {
      // As at any login: whoever knew the anonymous id must not gain by it.
      request.changeSessionId();
    }
    BatonSession session = (BatonSession) request.getSessionInternal(true);
    session.restoreLogin(principal, grant.authType());
    session.live().put(TOKEN, hash);
  }

  @Override
  public void loggedIn(BatonSession session, Principal principal) {
    Request request = currentRequest();
    if (request == null) {
      return;
    }
    forget(session, request);
    if (!isWanted(request)) {
      return;
    }
    boolean realmLooksUp = context.getRealm().authenticate(principal.getName()) != null;
    Tokens.Grant grant =
        new Tokens.Grant(
            principal.getName(), session.getAuthType(), realmLooksUp ? null : principal);
    try {
      String token = tokens.issue(grant, options.lifetime());
      session.live().put(TOKEN, Tokens.hash(token));
      setCookie(request, token, (int) options.lifetime().toSeconds());
    } catch (SessionUnavailableException e) {
      LOG.debug("A login gets no token: {}", e.getMessage());
    }
  }

  private boolean isWanted(Request request) {
    if (options.parameter().equalsIgnoreCase(SignInOptions.ALWAYS)) {
      return true;
    }
    // Only what has been parsed already: the body of any other request is the application's.
    String value = request.getCoyoteRequest().getParameters().getParameter(options.parameter());
    return value != null && value.toLowerCase(Locale.ROOT).matches("on|true|yes|1");
  }

  @Override
  public void loggedOut(BatonSession session) {
    Request request = currentRequest();
    // An administrator's request may be ending somebody else's session.
    boolean own = request != null && request.getSessionInternal(false) == session;
    forget(session, own ? request : null);
  }

  private void forget(BatonSession session, @Nullable Request request) {
    String token = request == null ? null : cookie(request);
    if (request != null && (token != null || session.live().has(TOKEN))) {
      setCookie(request, "", 0);
    }
    revoke(token == null ? null : Tokens.hashOf(token));
    if (session.live().peek(TOKEN) instanceof String hash) {
      revoke(hash);
      session.live().put(TOKEN, null);
    }
  }

  private void revoke(@Nullable String hash) {
    try {
      if (hash != null) {
        tokens.revoke(hash);
      }
    } catch (SessionUnavailableException e) {
      // The logout itself must go ahead, and its own commit reports the shortfall.
      LOG.debug("The end of a token is unconfirmed: {}", e.getMessage());
    }
  }

  private @Nullable Request currentRequest() {
    RequestScope scope = RequestScope.current();
    return scope != null && scope.request().getContext() == context ? scope.request() : null;
  }

  private @Nullable String cookie(Request request) {
    Cookie[] cookies = request.getCookies();
    return cookies == null
        ? null
        : Arrays.stream(cookies)
            .filter(cookie -> cookie.getName().equals(options.cookie()))
            .map(Cookie::getValue)
            .findFirst()
            .orElse(null);
  }

  private void setCookie(Request request, String value, int maxAgeSeconds) {
    Cookie cookie = new Cookie(options.cookie(), value);
    // The application's own path even where sessions share a cookie: a token serves one
    // application.
    cookie.setPath(context.getEncodedPath().isEmpty() ? "/" : context.getEncodedPath());
    String sessionPath = SessionConfig.getSessionCookiePath(context);
    if (!sessionPath.equals("/")) {
      cookie.setPath(sessionPath);
    }
    cookie.setMaxAge(maxAgeSeconds);
    cookie.setHttpOnly(true);
    cookie.setSecure(
        request.isSecure() || context.getServletContext().getSessionCookieConfig().isSecure());
    cookie.setAttribute("SameSite", "Lax");
    request.getResponse().addSessionCookieInternal(cookie);
  }
}
