package dev.baton.example.shiro;

import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.shiro.SecurityUtils;
import org.apache.shiro.session.Session;
import org.apache.shiro.subject.Subject;
import org.owasp.encoder.Encode;

/** Shows who the user is, and counts their views in Shiro's session. */
@WebServlet({"/account", "/admin"})
public class AccountServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Subject subject = SecurityUtils.getSubject();
    String name = Encode.forHtml(subject.getPrincipal().toString());
    String state = subject.isAuthenticated() ? "logged in" : "remembered";
    int views = countView(subject.getSession());
    response.setContentType("text/html;charset=UTF-8");
    String page =
        """
        <!DOCTYPE html>
        <title>Account</title>
        <p>%s is %s, and has seen %d pages.</p>
        <a href="account">Account</a>
        <a href="admin">Administration</a>
        <a href="logout">Log out</a>
        """
            .formatted(name, state, views);
    response.getWriter().print(page);
  }

  private static int countView(Session session) {
    AtomicInteger views = (AtomicInteger) session.getAttribute("views");
    if (views == null) {
      views = new AtomicInteger();
      session.setAttribute("views", views);
    }
    return views.incrementAndGet();
  }
}
