package dev.baton.example.mvc;

import org.hibernate.Hibernate;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.WebDataBinder;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.InitBinder;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseBody;
import org.springframework.web.bind.annotation.SessionAttributes;
import org.springframework.web.bind.support.SessionStatus;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Edits an order over several requests. */
@Controller
@RequestMapping("/order")
@SessionAttributes("order")
public class OrderController {
  private final Catalog catalog;

  OrderController(Catalog catalog) {
    this.catalog = catalog;
  }

  @InitBinder("order")
  void bindOnlyTheQuantity(WebDataBinder binder) {
    binder.setAllowedFields("quantity");
  }

  @PostMapping
  String begin(@RequestParam long product, Model model) {
    model.addAttribute(new Order(catalog.find(product)));
    return "redirect:/order";
  }

  /** For scripts. Spring stores the order in the session after it has written the response. */
  @PostMapping("/quick")
  @ResponseBody
  String beginQuickly(@RequestParam long product, Model model) {
    model.addAttribute(new Order(catalog.find(product)));
    return "The order is open.";
  }

  @GetMapping
  String show(@ModelAttribute Order order, Model model) {
    model.addAttribute("detailed", Hibernate.isInitialized(order.getProduct().getSizes()));
    return "order";
  }

  @PostMapping("/details")
  String loadDetails(@ModelAttribute Order order) {
    order.setProduct(catalog.withDetails(order.getProduct()));
    return "redirect:/order";
  }

  @PostMapping("/quantity")
  String changeQuantity(@ModelAttribute Order order) {
    return "redirect:/order";
  }

  @PostMapping("/confirmation")
  String confirm(@ModelAttribute Order order, SessionStatus status, RedirectAttributes redirect) {
    status.setComplete();
    redirect.addFlashAttribute(
        "message",
        "You have ordered %d of %s.".formatted(order.getQuantity(), order.getProduct().getName()));
    return "redirect:/";
  }
}
