package dev.baton.example.shiro;

import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** The login form. Shiro's filter handles its submission, and passes on only a failed one. */
@WebServlet("/login")
public class LoginServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    show("Please log in.", response);
  }

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    show("In this example, the password is the name.", response);
  }

  private static void show(String message, HttpServletResponse response) throws IOException {
    response.setContentType("text/html;charset=UTF-8");
    String page =
        """
        <!DOCTYPE html>
        <title>Log in</title>
        <p>%s</p>
        <form action="login" method="post">
          <label>Name <input name="username"></label>
          <label>Password <input name="password" type="password"></label>
          <label>Remember me <input name="rememberMe" type="checkbox"></label>
          <button>Log in</button>
        </form>
        """
            .formatted(message);
    response.getWriter().print(page);
  }
}
