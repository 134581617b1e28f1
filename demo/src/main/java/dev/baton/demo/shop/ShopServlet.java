package dev.baton.demo.shop;

import static jakarta.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static jakarta.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static jakarta.servlet.http.HttpServletResponse.SC_METHOD_NOT_ALLOWED;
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

  /** A form that is not carried out. The message is for the shopper. */
  private static final class Refusal extends Exception {
    private static final long serialVersionUID = 1;
    final int status;

    Refusal(int status, String message) {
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
      carryOut(request);
      redirectToPage(request, response);
    } catch (Refusal refusal) {
      show(request, response, refusal.status, String.valueOf(refusal.getMessage()));
    }
  }

  private void carryOut(HttpServletRequest request) throws Refusal {
    Visit visit = Visit.of(request);
    if (!visit.accepts(request.getParameter("token"))) {
      throw new Refusal(SC_FORBIDDEN, "That page was out of date, so nothing changed. Try again.");
    }
    switch (request.getServletPath()) {
      case "/login" -> Visit.logIn(request, name(request));
      case "/logout" -> Visit.logOut(request);
      // No setAttribute follows these two.
      case "/add" -> cart(visit).change(product(request), 1, site.node());
      case "/remove" -> cart(visit).change(product(request), -1, site.node());
      default -> throw new Refusal(SC_METHOD_NOT_ALLOWED, "This address takes no form.");
    }
  }

  private static String name(HttpServletRequest request) throws Refusal {
    String name = Objects.requireNonNullElse(request.getParameter("name"), "").strip();
    if (name.isEmpty() || name.length() > MAX_NAME_LENGTH) {
      throw new Refusal(SC_BAD_REQUEST, "Enter a name of 1 to " + MAX_NAME_LENGTH + " characters.");
    }
    return name;
  }

  private static Cart cart(Visit visit) throws Refusal {
    Visit.Shopper shopper = visit.shopper();
    if (shopper == null) {
      throw new Refusal(SC_FORBIDDEN, "Log in to fill a cart.");
    }
    return shopper.cart();
  }

  private static Product product(HttpServletRequest request) throws Refusal {
    return Product.withId(request.getParameter("product"))
        .orElseThrow(() -> new Refusal(SC_BAD_REQUEST, "The shop has no such product."));
  }

  private void show(
      HttpServletRequest request, HttpServletResponse response, int status, String notice)
      throws IOException {
    String page = new Page(site, Visit.of(request)).render(request.getServerName(), notice);
    response.setStatus(status);
    response.setContentType("text/html;charset=UTF-8");
    response.setHeader("Cache-Control", "no-store");
    response.setHeader(
        "Content-Security-Policy",
        "default-src 'self'; form-action 'self'; frame-ancestors 'none'");
    response.getWriter().write(page);
  }

  private static void redirectToPage(HttpServletRequest request, HttpServletResponse response) {
    response.setStatus(SC_SEE_OTHER);
    response.setHeader("Location", request.getContextPath() + "/");
  }
}
