package dev.baton.example;

import dev.baton.tomcat.BatonManager;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.catalina.Context;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.startup.Tomcat;

/** Baton in embedded Tomcat: a browser visits three times, and each time the Tomcat is new. */
public final class CountedVisits extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    HttpSession session = request.getSession();
    int visits = session.getAttribute("visits") instanceof Integer earlier ? earlier + 1 : 1;
    session.setAttribute("visits", visits);
    response.getWriter().print(visits);
  }

  /** Takes Tomcat's base directory, which will hold the store. */
  public static void main(String[] arguments) throws Exception {
    System.out.println(run(Path.of(arguments[0]), Map.of("clusterName", "example")));
  }

  static List<String> run(Path base, Map<String, String> settings) throws Exception {
    HttpClient browser = HttpClient.newBuilder().cookieHandler(new CookieManager()).build();
    List<String> answers = new ArrayList<>();
    while (answers.size() < 3) {
      Tomcat tomcat = start(base, settings);
      try {
        URI page = URI.create("http://127.0.0.1:" + tomcat.getConnector().getLocalPort() + "/");
        answers.add(
            browser.send(HttpRequest.newBuilder(page).build(), BodyHandlers.ofString()).body());
      } finally {
        tomcat.stop();
        tomcat.destroy();
      }
    }
    return answers;
  }

  private static Tomcat start(Path base, Map<String, String> settings) throws LifecycleException {
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(base.toString());
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    Context context = tomcat.addContext("", null);
    Tomcat.addServlet(context, "visits", new CountedVisits()).addMapping("/");

    BatonManager manager = new BatonManager();
    settings.forEach(manager::setProperty);
    context.setManager(manager);

    tomcat.start();
    return tomcat;
  }
}
