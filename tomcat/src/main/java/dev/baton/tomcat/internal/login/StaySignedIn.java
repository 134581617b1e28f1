package dev.baton.tomcat.internal.login;

import dev.baton.core.SessionUnavailableException;
import dev.baton.core.internal.attribute.CommitScope;
import dev.baton.core.internal.codec.AttributeCodec;
import dev.baton.core.internal.codec.CodecException;
import dev.baton.core.internal.concurrent.Futures;
import dev.baton.core.internal.state.Field;
import dev.baton.core.internal.text.Printable;
import dev.baton.runtime.internal.settings.SignInSettings;
import dev.baton.runtime.internal.signin.SignInTokens;
import dev.baton.tomcat.internal.session.BatonSession;
import dev.baton.tomcat.internal.session.LoginListener;
import dev.baton.tomcat.internal.session.RequestScope;
import dev.baton.tomcat.internal.session.RoutedId;
import java.security.Principal;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.catalina.Context;
import org.apache.catalina.Session;
import org.apache.catalina.authenticator.Constants;
import org.apache.catalina.authenticator.SavedRequest;
import org.apache.catalina.connector.Request;
import org.apache.catalina.session.TooManyActiveSessionsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Issues a token at login, restores the login when the session is gone, and revokes the token. */
public final class StaySignedIn implements LoginListener {
  private static final Logger LOG = LoggerFactory.getLogger(StaySignedIn.class);

  /** The hash of the session's token, for a logout that happens outside a request. */
  private static final Field TOKEN = Field.note("token");

  private final Context context;
  private final SignInSettings options;
  private final SignInTokens tokens;
  private final TokenCookie cookie;
  private final TokenPrincipals principals;
  private final AtomicBoolean warned = new AtomicBoolean();

  /** Creates the listener; {@code codec} is the application's, for principals of its classes. */
  public StaySignedIn(
      Context context, SignInSettings options, SignInTokens tokens, AttributeCodec codec) {
    this.context = context;
    this.options = options;
    this.tokens = tokens;
    this.cookie = new TokenCookie(context, options.cookie());
    this.principals = new TokenPrincipals(context, codec);
  }

  @Override
  public void requestBegan(Request request) {
    String token = cookie.read(request);
    // A submitted login form takes precedence over the token.
    if (token == null || request.getDecodedRequestURI().endsWith(Constants.FORM_ACTION)) {
      return;
    }
    // The realm and the session listeners are the application's code.
    ClassLoader outer = context.bind(false, null);
    try {
      Session session = request.getSessionInternal(false);
      if (session == null || session.getPrincipal() == null) {
        signIn(request, SignInTokens.hashOf(token));
      }
    } catch (TooManyActiveSessionsException e) {
      LOG.debug("The token is ignored, so that pages which need no session still work", e);
    } finally {
      context.unbind(false, outer);
    }
  }

  private void signIn(Request request, @Nullable String hash) {
    SignInTokens.Login login = hash == null ? null : tokens.find(hash);
    if (hash == null || login == null) {
      cookie.clear(request);
      return;
    }
    Principal principal = principals.principal(login);
    // The realm's database may just be down, so the token is kept.
    if (principal == null) {
      return;
    }
    BatonSession session = sessionWithFreshId(request);
    session.live().fields().put(TOKEN, hash);
    session.restoreLogin(principal, login.authType());
    // This request may be for a static file, and a shared cache must not store the cookie.
    request.getResponse().setHeader("Cache-Control", "private");
    // Ending a user's sessions revokes tokens and then looks for sessions. This is the reverse
    // order, so one of the two sees the other.
    Futures.await(session.live().commit(CommitScope.SET));
    if (tokens.find(hash) == null) {
      session.expire();
      cookie.clear(request);
    }
  }

  /** Changes the id, as any login does, to prevent session fixation. */
  private static BatonSession sessionWithFreshId(Request request) {
    String requested = request.getRequestedSessionId();
    BatonSession session = (BatonSession) request.getSessionInternal(true);
    // A new session has the client's id, too, where applications share the session cookie.
    if (requested != null && RoutedId.parse(requested).key().equals(session.live().getId())) {
      request.changeSessionId();
    }
    return session;
  }

  @Override
  public void savingRequest(SavedRequest saved) {
    cookie.removeFrom(saved);
  }

  @Override
  public void loggedIn(BatonSession session, Principal principal) {
    Request request = requestOf(session);
    revokeTokens(session, request);
    if (request == null || !isWanted(request)) {
      return;
    }
    try {
      String token = tokens.issue(principals.of(principal, session.getAuthType()));
      session.live().fields().put(TOKEN, SignInTokens.hash(token));
      cookie.set(request, token, options.lifetime());
    } catch (SessionUnavailableException e) {
      LOG.debug("No token was issued for a login: {}", e.getMessage());
    } catch (CodecException e) {
      if (!warned.getAndSet(true)) {
        LOG.warn(
            "Users of {} cannot stay signed in: the realm cannot look them up by name, and their"
                + " principal cannot be stored. Make it Serializable. Cause: {}",
            context.getName(),
            Printable.escape(String.valueOf(e.getMessage())));
      }
    }
  }

  private boolean isWanted(Request request) {
    if (options.parameter().equalsIgnoreCase(SignInSettings.ALWAYS)) {
      return true;
    }
    // Do not trigger parsing, which would consume a body that the application may want to read.
    String value = request.isParametersParsed() ? request.getParameter(options.parameter()) : null;
    return value != null && value.toLowerCase(Locale.ROOT).matches("on|true|yes|1");
  }

  @Override
  public void loggedOut(BatonSession session) {
    revokeTokens(session, requestOf(session));
  }

  /** Revokes the session's token and the browser's, which are usually the same. */
  private void revokeTokens(BatonSession session, @Nullable Request request) {
    String token = request == null ? null : cookie.read(request);
    String presented = token == null ? null : SignInTokens.hashOf(token);
    String own = (String) session.live().fields().peek(TOKEN);
    if (request != null && (token != null || own != null)) {
      cookie.clear(request);
    }
    if (presented != null && !presented.equals(own)) {
      ignoringUnavailable(() -> Futures.await(tokens.revoke(presented)));
    }
    if (own != null) {
      ignoringUnavailable(() -> Futures.await(tokens.revoke(own)));
      ignoringUnavailable(() -> session.live().fields().put(TOKEN, null));
    }
  }

  /** The logout must go ahead. If there are too few copies, its own commit reports that. */
  private static void ignoringUnavailable(Runnable step) {
    try {
      step.run();
    } catch (SessionUnavailableException e) {
      LOG.debug("A token's revocation was not acknowledged: {}", e.getMessage());
    }
  }

  /** Null on the application's own threads, and for an administrator who ends another's session. */
  private @Nullable Request requestOf(BatonSession session) {
    RequestScope scope = RequestScope.current();
    Request request = scope == null ? null : scope.request();
    return request != null
            && request.getContext() == context
            && request.getSessionInternal(false) == session
        ? request
        : null;
  }
}
