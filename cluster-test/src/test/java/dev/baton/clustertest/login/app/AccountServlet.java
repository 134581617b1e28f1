package dev.baton.clustertest.login.app;

import com.sun.management.HotSpotDiagnosticMXBean;
import dev.baton.tomcat.BatonManager;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The pages of an application with logins. The last part of the path says what to do. */
public final class AccountServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    response.setContentType("text/plain;charset=UTF-8");
    String page = request.getPathInfo().substring(1);
    if (page.equals("logout-async")) {
      logOutOnAnotherThread(request);
    } else {
      response.getWriter().print(answer(page, request));
    }
  }

  private Object answer(String page, HttpServletRequest request)
      throws IOException, ServletException {
    String name = request.getParameter("name");
    switch (page) {
      case "logout" -> request.logout();
      case "invalidate" -> request.getSession().invalidate();
      case "login" -> {
        request.getSession();
        request.login(name, request.getParameter("password"));
      }
      case "dump" ->
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).dumpHeap(name, false);
      default -> {
        return show(page, name, request);
      }
    }
    return "done";
  }

  private Object show(String page, String name, HttpServletRequest request) {
    return switch (page) {
      case "form", "failed" -> page;
      case "who" -> who(request);
      case "order" -> request.getMethod() + " " + name + " by " + who(request);
      case "cookies" ->
          request.getHeader("Cookie")
              + " | "
              + Arrays.stream(request.getCookies()).map(cookie -> cookie.getName()).toList();
      case "attribute" -> String.valueOf(request.getAttribute(name));
      case "node" -> Path.of(System.getProperty("catalina.base")).getFileName();
      case "find" -> String.join(" ", manager().findUserSessions(name));
      case "end" -> manager().endUserSessions(name);
      default -> throw new IllegalArgumentException("No such page: " + page);
    };
  }

  private static String who(HttpServletRequest request) {
    if (request.getRemoteUser() == null) {
      return "nobody";
    }
    String roles =
        Stream.of("user", "admin").filter(request::isUserInRole).collect(Collectors.joining(","));
    return request.getRemoteUser() + " " + request.getAuthType() + " " + roles;
  }

  private BatonManager manager() {
    return (BatonManager) getServletContext().getAttribute(BatonManager.class.getName());
  }

  private static void logOutOnAnotherThread(HttpServletRequest request) {
    AsyncContext async = request.startAsync();
    new Thread(
            () -> {
              try {
                request.logout();
              } catch (ServletException e) {
                throw new IllegalStateException(e);
              } finally {
                async.complete();
              }
            })
        .start();
  }
}
