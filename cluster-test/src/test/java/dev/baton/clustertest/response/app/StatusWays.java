package dev.baton.clustertest.response.app;

import static dev.baton.clustertest.response.app.Exchange.HUGE;
import static dev.baton.clustertest.response.app.Exchange.LARGE;
import static dev.baton.clustertest.response.app.Way.Trait.DEPENDS_ON_CONTEXT;
import static dev.baton.clustertest.response.app.Way.Trait.LOSES_ITS_HEADERS;
import static dev.baton.clustertest.response.app.Way.Trait.NEEDS_HTTP_1_1;
import static dev.baton.clustertest.response.app.Way.Trait.NEEDS_SERVLET_6_1;
import static dev.baton.clustertest.response.app.Way.Trait.PLACES_ITS_CHANGES;
import static dev.baton.clustertest.response.app.Way.way;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The ways that turn on a reply's status, headers and trailers. */
final class StatusWays {
  private StatusWays() {}

  static List<Way> headers() {
    return List.of(
        way(
                "headers after output",
                x -> {
                  x.write(5);
                  setHeaders(x);
                })
            .gives(201),
        way(
            "headers after a flush",
            x -> {
              x.write(5);
              x.flush();
              setHeaders(x);
              x.write(5);
            }),
        way(
            "headers after an overflow",
            x -> {
              x.write(LARGE);
              setHeaders(x);
            }),
        way(
            "headers after a close",
            x -> {
              x.stream().close();
              setHeaders(x);
            }),
        way(
            "headers read after a flush",
            x -> {
              x.write(5);
              x.flush();
              x.note("set by the application", x.response.getHeader("X-Application"));
              x.note("added by Tomcat", x.response.getHeaderNames().size() - 1);
            }),
        way(
                "headers too large, flushed",
                x -> {
                  x.response.setHeader("X-Large", "x".repeat(LARGE));
                  x.attempt("flush", Exchange::flush);
                })
            .gives(500)
            .is(NEEDS_HTTP_1_1, LOSES_ITS_HEADERS),
        way(
            "session asked for after a flush",
            x -> {
              x.flush();
              x.attempt("getSession", y -> y.request.getSession());
            }),
        way(
                "connection closed by a header",
                x -> {
                  x.response.setHeader("Connection", "close");
                  x.write(LARGE);
                })
            .is(NEEDS_HTTP_1_1));
  }

  static List<Way> trailersAndHints() {
    return List.of(
        way(
            "trailers",
            x -> {
              setTrailers(x, Map.of("x-sum", "1"));
              x.write(5);
            }),
        way(
            "trailers after a huge body",
            x -> {
              Map<String, String> trailers = new HashMap<>();
              setTrailers(x, trailers);
              x.write(HUGE);
              trailers.put("x-sum", "1");
            }),
        way(
            "trailers changed after a close",
            x -> {
              Map<String, String> trailers = new HashMap<>(Map.of("x-sum", "1"));
              setTrailers(x, trailers);
              x.write(5);
              x.stream().close();
              trailers.put("x-sum", "2");
            }),
        way(
            "trailers set after a flush",
            x -> {
              x.flush();
              setTrailers(x, Map.of("x-sum", "1"));
            }),
        way(
            "early hints",
            x -> {
              x.response.setHeader("Link", "</style.css>; rel=preload");
              x.response.sendError(103);
              x.noteState("after the hints");
              x.write(LARGE);
            }),
        way(
            "early hints after a flush",
            x -> {
              x.flush();
              x.attempt("hints", y -> y.response.sendError(103));
              x.write(5);
            }));
  }

  static List<Way> redirects() {
    List<Way> ways =
        List.of(
            way("redirect", x -> x.response.sendRedirect("next")).gives(302),
            way(
                    "redirect between output",
                    x -> {
                      x.print("before");
                      x.response.sendRedirect("next");
                      x.print(LARGE);
                      x.flush();
                    })
                .gives(302),
            way(
                "redirect after a flush",
                x -> {
                  x.flush();
                  x.attempt("redirect", y -> y.response.sendRedirect("next"));
                }),
            way("redirect with a status", x -> redirect(x, "next", 303))
                .gives(303)
                .is(NEEDS_SERVLET_6_1),
            way("redirect that keeps the buffer", x -> redirect(x, "next", false))
                .gives(302)
                .is(NEEDS_SERVLET_6_1),
            way(
                    "redirect with a status that keeps the buffer",
                    x -> redirect(x, "next", 307, false))
                .gives(307)
                .is(NEEDS_SERVLET_6_1));
    ways.forEach(way -> way.is(DEPENDS_ON_CONTEXT));
    return ways;
  }

  static List<Way> errors() {
    return List.of(
        Way.request("missing file", "/missing.txt").gives(404),
        way("sendError", x -> x.response.sendError(410, "<gone>")).gives(410),
        way(
                "sendError between output",
                x -> {
                  x.write(5);
                  x.response.sendError(410);
                  x.write(LARGE);
                  x.flush();
                })
            .gives(410),
        way(
            "sendError after a flush",
            x -> {
              x.write(5);
              x.flush();
              x.attempt("sendError", y -> y.response.sendError(410));
            }),
        way("sendError with an error page", x -> x.response.sendError(409))
            .gives(409)
            .is(DEPENDS_ON_CONTEXT),
        way("change in an error page", x -> x.response.sendError(409))
            .page(x -> x.withChanges(y -> y.print("page")))
            .gives(409)
            .is(PLACES_ITS_CHANGES),
        way("change in a huge error page", x -> x.response.sendError(409))
            .page(
                x ->
                    x.withChanges(
                        y -> {
                          y.print(HUGE);
                          y.writer().close();
                        }))
            .gives(409)
            .is(PLACES_ITS_CHANGES));
  }

  static List<Way> exceptions() {
    return List.of(
        way("change in an exception's page", Exchange::fail)
            .page(x -> x.withChanges(y -> y.print("page")))
            .gives(500)
            .is(PLACES_ITS_CHANGES),
        way(
                "exception before commit",
                x -> {
                  x.print(5);
                  x.fail();
                })
            .gives(500)
            .is(DEPENDS_ON_CONTEXT),
        way("exception in the error page", x -> x.response.sendError(409))
            .page(Exchange::fail)
            .gives(409),
        way(
                "exception after a flush",
                x -> {
                  x.print(5);
                  x.flush();
                  x.fail();
                })
            .is(DEPENDS_ON_CONTEXT),
        way(
                "exception after an overflow",
                x -> {
                  x.print(LARGE);
                  x.fail();
                })
            .is(DEPENDS_ON_CONTEXT),
        way(
                "exception after a huge body",
                x -> {
                  x.print(HUGE);
                  x.fail();
                })
            .is(DEPENDS_ON_CONTEXT),
        way(
                "exception after a close",
                x -> {
                  x.print(5);
                  x.writer().close();
                  x.fail();
                })
            .is(DEPENDS_ON_CONTEXT),
        way(
                "exception after the length is flushed",
                x -> {
                  x.response.setContentLength(5);
                  x.write(5);
                  x.flush();
                  x.fail();
                })
            .is(DEPENDS_ON_CONTEXT),
        way(
                "exception after a flushed HEAD",
                x -> {
                  x.flush();
                  x.fail();
                })
            .head());
  }

  static List<Way> withoutBody() {
    return List.of(
        way("HEAD", x -> x.write(5)).head(),
        way("HEAD, flushed", Exchange::flush).head(),
        way("HEAD with a length", x -> x.response.setContentLength(LARGE)).head(),
        way("HEAD with a huge body", x -> x.write(HUGE)).head(),
        way("204", x -> setBodilessStatus(x, 204)).gives(204),
        way(
                "204, flushed",
                x -> {
                  setBodilessStatus(x, 204);
                  x.flush();
                })
            .gives(204),
        way(
                "205 with a body, flushed",
                x -> {
                  setBodilessStatus(x, 205);
                  x.write(5);
                  x.flush();
                })
            .gives(205),
        way(
                "304 with a large body",
                x -> {
                  setBodilessStatus(x, 304);
                  x.write(LARGE);
                })
            .gives(304));
  }

  /** If it has a type that can be compressed, Tomcat itself fails such a reply over HTTP/2. */
  static void setBodilessStatus(Exchange x, int status) {
    x.response.setStatus(status);
    x.response.setContentType(null);
  }

  private static void setHeaders(Exchange x) {
    x.response.setStatus(201);
    x.response.setHeader("X-Application", "changed");
    x.response.addHeader("X-Added", "1");
    x.response.addCookie(new Cookie("flavour", "plain"));
    x.response.setContentType("text/html");
    x.response.setLocale(Locale.FRENCH);
    x.note("added", x.response.getHeader("X-Added"));
  }

  /** Tomcat refuses trailers over HTTP/1.0 and AJP. */
  private static void setTrailers(Exchange x, Map<String, String> trailers) {
    x.attempt("trailers", y -> y.response.setTrailerFields(() -> trailers));
  }

  private static void redirect(Exchange x, Object... arguments) throws Exception {
    Map<Class<?>, Class<?>> primitives =
        Map.of(Integer.class, int.class, Boolean.class, boolean.class);
    List<Class<?>> types =
        Arrays.stream(arguments)
            .<Class<?>>map(value -> primitives.getOrDefault(value.getClass(), String.class))
            .toList();
    x.print("kept");
    Exchange.call(HttpServletResponse.class, x.response, "sendRedirect", types, arguments);
  }
}
