package dev.baton.example.mvc;

import jakarta.servlet.http.HttpSession;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;

/** The list of products, and the logout. */
@Controller
public class HomeController {
  private final Catalog catalog;
  private final Visit visit;

  HomeController(Catalog catalog, Visit visit) {
    this.catalog = catalog;
    this.visit = visit;
  }

  @GetMapping("/")
  String home(Model model) {
    model.addAttribute("visit", visit.id());
    model.addAttribute("views", visit.countView());
    model.addAttribute("products", catalog.all());
    return "home";
  }

  @PostMapping("/logout")
  String logOut(HttpSession session) {
    session.invalidate();
    return "redirect:/";
  }
}
