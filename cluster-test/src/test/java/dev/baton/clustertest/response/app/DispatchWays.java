package dev.baton.clustertest.response.app;

import static dev.baton.clustertest.response.app.Exchange.HUGE;
import static dev.baton.clustertest.response.app.Exchange.LARGE;
import static dev.baton.clustertest.response.app.Way.Trait.DEPENDS_ON_CONTEXT;
import static dev.baton.clustertest.response.app.Way.Trait.PLACES_ITS_CHANGES;
import static dev.baton.clustertest.response.app.Way.request;
import static dev.baton.clustertest.response.app.Way.way;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import java.util.List;

/** The ways in which another page, or Tomcat itself, writes the reply. */
final class DispatchWays {
  private DispatchWays() {}

  static List<Way> forwards() {
    return List.of(
        way("forward", x -> x.forward("/page"))
            .page(x -> x.withChanges(y -> y.print("page")))
            .is(PLACES_ITS_CHANGES),
        way(
            "forward between output",
            x -> {
              x.print("before");
              x.forward("/page");
              x.print("after");
            }),
        way("forward to a huge page", x -> x.forward("/page")).page(x -> x.write(HUGE)),
        way(
            "forward with a wrapper",
            x ->
                x.request
                    .getRequestDispatcher("/page")
                    .forward(x.request, new HttpServletResponseWrapper(x.response))),
        way(
            "forward after a flush",
            x -> {
              x.flush();
              x.attempt("forward", y -> y.forward("/page"));
            }),
        way("forward to a file", x -> x.forward("/large.txt")),
        way("forward to a JSP", x -> x.forward("/page.jsp")).is(PLACES_ITS_CHANGES),
        request("login page", "/private/")
            .page(x -> x.withChanges(y -> y.print("page")))
            .is(PLACES_ITS_CHANGES));
  }

  static List<Way> includes() {
    return List.of(
        way("include", DispatchWays::includeBetweenText),
        way("include that flushes", DispatchWays::includeBetweenText)
            .page(
                x ->
                    x.withChanges(
                        y -> {
                          y.print("page");
                          y.flush();
                        }))
            .is(PLACES_ITS_CHANGES),
        way("include that closes", DispatchWays::includeBetweenText).page(x -> x.writer().close()),
        way(
            "include of a file",
            x -> {
              x.write(5);
              x.include("/large.txt");
              x.write(5);
            }),
        way("redirect from an included page, on its own response", DispatchWays::includeBetweenText)
            .page(x -> x.response.sendRedirect("login")),
        way(
                "redirect from an included page, on the outer response",
                DispatchWays::includeBetweenText)
            .page(x -> outer(x).sendRedirect("login"))
            .gives(302)
            .is(DEPENDS_ON_CONTEXT),
        way(
                "sendError from an included page, on the outer response",
                DispatchWays::includeBetweenText)
            .page(x -> outer(x).sendError(403))
            .gives(403),
        way(
                "headers from an included page, on the outer response",
                DispatchWays::includeBetweenText)
            .page(
                x -> {
                  outer(x).setStatus(201);
                  outer(x).setHeader("Cache-Control", "no-store");
                })
            .gives(201),
        way(
                "resetBuffer from an included page, on the outer response",
                DispatchWays::includeBetweenText)
            .page(
                x -> {
                  outer(x).resetBuffer();
                  x.print(LARGE);
                }));
  }

  /** Tomcat uses sendfile for the large file where the connector has it. */
  static List<Way> files() {
    return List.of(
        request("small file", "/small.txt"),
        request("large file", "/large.txt"),
        request("HEAD of a large file", "/large.txt").head(),
        request("range of a large file", "/large.txt")
            .header("range", "bytes=1000-79999")
            .gives(206),
        request("unmodified file", "/large.txt").header("if-none-match", "*").gives(304),
        way("sendfile by a servlet", DispatchWays::sendfile));
  }

  private static void includeBetweenText(Exchange x) throws IOException, ServletException {
    x.print("before ");
    x.include("/page");
    x.print(" protected text");
  }

  /** The response of the including page, which that page keeps in a request attribute. */
  private static HttpServletResponse outer(Exchange x) {
    return Exchange.of(x.request).response;
  }

  private static void sendfile(Exchange x) throws IOException {
    Object supported = x.request.getAttribute("org.apache.tomcat.sendfile.support");
    x.note("supported", supported);
    if (Boolean.TRUE.equals(supported)) {
      String file = x.request.getServletContext().getRealPath("/large.txt");
      x.response.setContentType("application/octet-stream");
      x.response.setContentLength(LARGE);
      x.request.setAttribute("org.apache.tomcat.sendfile.filename", file);
      x.request.setAttribute("org.apache.tomcat.sendfile.start", 0L);
      x.request.setAttribute("org.apache.tomcat.sendfile.end", (long) LARGE);
    } else {
      x.write(LARGE);
    }
  }
}
