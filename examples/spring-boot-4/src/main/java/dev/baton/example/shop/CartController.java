package dev.baton.example.shop;

import static org.springframework.web.util.HtmlUtils.htmlEscape;

import java.security.Principal;
import org.springframework.http.MediaType;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseBody;

@Controller
class CartController {
  private final Cart cart;

  CartController(Cart cart) {
    this.cart = cart;
  }

  @GetMapping(path = "/", produces = MediaType.TEXT_HTML_VALUE)
  @ResponseBody
  String show(Principal user, CsrfToken token) {
    return """
        <!DOCTYPE html>
        <title>Shop</title>
        <p>%s's cart: %s</p>
        <form method="post" action="cart">
          <input name="item"> <button>Add</button>
          <input name="_csrf" type="hidden" value="%s">
        </form>
        <a href="logout">Log out</a>
        """
        .formatted(
            htmlEscape(user.getName()), htmlEscape(cart.items().toString()), token.getToken());
  }

  @PostMapping("/cart")
  String add(@RequestParam String item) {
    cart.add(item);
    return "redirect:/";
  }
}
