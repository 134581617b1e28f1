package dev.baton.demo.shop;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_CONFLICT;
import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static jakarta.servlet.http.HttpServletResponse.SC_METHOD_NOT_ALLOWED;
import static jakarta.servlet.http.HttpServletResponse.SC_NO_CONTENT;
import static jakarta.servlet.http.HttpServletResponse.SC_OK;
import static jakarta.servlet.http.HttpServletResponse.SC_SEE_OTHER;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Objects;

/** Shows the shop's one page, and takes its forms. */
public final class ShopServlet extends HttpServlet {
  static final int MAX_NAME_LENGTH = 40;
  private static final long serialVersionUID = 1;

  private final transient Site site = Site.configured();

  /** A rejected form. The message is shown to the shopper. */
  private static final class FormException extends Exception {
    private static final long serialVersionUID = 1;
    final int status;

    FormException(int status, String message) {
      super(message);
      this.status = status;
    }
  }

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    if (request.getServletPath().isEmpty()) {
      show(request, response, SC_OK, "");
    } else {
      redirectToPage(request, response);
    }
  }

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    try {
      handleForm(request);
      if (request.getServletPath().startsWith("/relay-")) {
        confirmToScript(request, response);
      } else {
        redirectToPage(request, response);
      }
    } catch (FormException rejected) {
      show(request, response, rejected.status, String.valueOf(rejected.getMessage()));
    }
  }

  private void handleForm(HttpServletRequest request) throws FormException {
    ShopSession session = ShopSession.of(request);
    if (!session.accepts(request.getParameter("token"))) {
      throw new FormException(
          SC_FORBIDDEN, "That page was out of date, so nothing changed. Try again.");
    }
    switch (request.getServletPath()) {
      case "/login" -> ShopSession.logIn(request, name(request));
      case "/logout" -> ShopSession.logOut(request);
      case "/relay-start" -> ShopSession.startRelay(request);
      // No setAttribute follows these three.
      case "/relay-add" -> addToRelay(session);
      case "/add" -> cart(session).change(product(request), 1, site.node());
      case "/remove" -> cart(session).change(product(request), -1, site.node());
      default -> throw new FormException(SC_METHOD_NOT_ALLOWED, "This address takes no form.");
    }
  }

  private void addToRelay(ShopSession session) throws FormException {
    Relay relay = session.relay();
    if (relay == null || !relay.add(site.node())) {
      throw new FormException(SC_CONFLICT, "The parallel additions have not begun, or are over.");
    }
  }

  /** The script may be on another node's page, which has another port and so another origin. */
  private void confirmToScript(HttpServletRequest request, HttpServletResponse response) {
    String origin = Objects.requireNonNullElse(request.getHeader("Origin"), "");
    if (site.originsOfOthers(request.getScheme(), request.getServerName()).contains(origin)) {
      response.setHeader("Access-Control-Allow-Origin", origin);
      response.setHeader("Access-Control-Allow-Credentials", "true");
    }
    response.setStatus(SC_NO_CONTENT);
  }

  private static String name(HttpServletRequest request) throws FormException {
    String name = Objects.requireNonNullElse(request.getParameter("name"), "").strip();
    if (name.isEmpty() || name.length() > MAX_NAME_LENGTH) {
      throw new FormException(
          SC_BAD_REQUEST, "Enter a name of 1 to " + MAX_NAME_LENGTH + " characters.");
    }
    return name;
  }

  private static Cart cart(ShopSession session) throws FormException {
    ShopSession.Shopper shopper = session.shopper();
    if (shopper == null) {
      throw new FormException(SC_FORBIDDEN, "Log in to fill a cart.");
    }
    return shopper.cart();
  }

  private static Product product(HttpServletRequest request) throws FormException {
    return Product.withId(request.getParameter("product"))
        .orElseThrow(() -> new FormException(SC_BAD_REQUEST, "The shop has no such product."));
  }

  private void show(
      HttpServletRequest request, HttpServletResponse response, int status, String notice)
      throws IOException {
    String page = new Page(site, ShopSession.of(request)).render(request.getServerName(), notice);
    response.setStatus(status);
    response.setContentType("text/html;charset=UTF-8");
    response.setHeader("Cache-Control", "no-store");
    response.setHeader(
        "Content-Security-Policy",
        "default-src 'self'; form-action 'self'; frame-ancestors 'none'; connect-src 'self' "
            + String.join(" ", site.originsOfOthers(request.getScheme(), "*")));
    response.getWriter().write(page);
  }

  private static void redirectToPage(HttpServletRequest request, HttpServletResponse response) {
    response.setStatus(SC_SEE_OTHER);
    response.setHeader("Location", request.getContextPath() + "/");
  }
}
