package dev.baton.demo.shop;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpSession;
import java.security.MessageDigest;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What the shop keeps in the session, as one request sees it.
 *
 * @param token proves that a form came from this shop's own page
 * @param shopper null before the login
 * @param relay null until the visitor first sends parallel additions
 */
record ShopSession(String token, @Nullable Shopper shopper, @Nullable Relay relay) {
  private static final String TOKEN = "token";
  private static final String NAME = "name";
  private static final String CART = "cart";
  private static final String RELAY = "relay";

  record Shopper(String name, Cart cart) {}

  /** Reads the request's session, or begins one. */
  static ShopSession of(HttpServletRequest request) {
    try {
      return read(request.getSession());
    } catch (IllegalStateException loggedOutMeanwhile) {
      return read(request.getSession());
    }
  }

  private static ShopSession read(HttpSession session) {
    String token = session.getAttribute(TOKEN) instanceof String known ? known : newToken(session);
    Relay relay = session.getAttribute(RELAY) instanceof Relay started ? started : null;
    if (session.getAttribute(NAME) instanceof String name
        && session.getAttribute(CART) instanceof Cart cart) {
      return new ShopSession(token, new Shopper(name, cart), relay);
    }
    return new ShopSession(token, null, relay);
  }

  /** Neither the id nor the token from before the login is valid afterwards. */
  static void logIn(HttpServletRequest request, String name) {
    HttpSession session = request.getSession();
    request.changeSessionId();
    newToken(session);
    session.setAttribute(CART, new Cart());
    session.setAttribute(NAME, name);
  }

  static void logOut(HttpServletRequest request) {
    try {
      request.getSession().invalidate();
    } catch (IllegalStateException loggedOutMeanwhile) {
      // A second click on the button got there first.
    }
  }

  static void startRelay(HttpServletRequest request) {
    request.getSession().setAttribute(RELAY, new Relay());
  }

  boolean accepts(@Nullable String sent) {
    return sent != null && MessageDigest.isEqual(sent.getBytes(UTF_8), token.getBytes(UTF_8));
  }

  private static String newToken(HttpSession session) {
    String token = UUID.randomUUID().toString();
    session.setAttribute(TOKEN, token);
    return token;
  }
}
