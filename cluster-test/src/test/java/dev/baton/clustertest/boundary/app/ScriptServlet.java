package dev.baton.clustertest.boundary.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URLEncoder;
import java.util.function.BiConsumer;

/**
 * Runs the parameter {@code script}: the steps of {@link Script}, and those here that reply or
 * dispatch. What the steps print is written by the step {@code reply}, or else at the end.
 */
public final class ScriptServlet extends HttpServlet {
  /** The message of the step {@code throw}. */
  public static final String THROWN = "The script throws on purpose";

  /** What the step {@code fill} writes. */
  public static final String FILLER = "~";

  private static final long serialVersionUID = 1;

  /** The request attribute with the script for the target of a dispatch. */
  private static final String PASSED = "passed";

  private static final int CALL_LIMIT_MILLIS = 60_000;

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String text =
        request.getAttribute(PASSED) instanceof String passed
            ? passed
            : request.getParameter("script");
    run(text, request, response);
  }

  private void run(String text, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Script script =
        new Script(
            request::getSession,
            (running, step) -> {
              try {
                run(step, running, request, response);
              } catch (IOException | ServletException e) {
                throw new IllegalStateException(e);
              }
            });
    script.run(text);
    String rest = script.takePrinted();
    if (!rest.isEmpty()) {
      write(response, rest);
    }
  }

  private void run(
      Step step, Script script, HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    switch (step.verb()) {
      case "fill" -> write(response, FILLER.repeat(Integer.parseInt(step.name())));
      case "flush" -> response.flushBuffer();
      case "close" -> response.getOutputStream().close();
      case "redirect" -> response.sendRedirect("elsewhere");
      case "error" -> response.sendError(HttpServletResponse.SC_CONFLICT);
      case "reply" -> {
        String text = script.takePrinted() + FILLER;
        response.setContentLength(text.length());
        write(response, text);
        // Unlike Tomcat 11, Tomcat 10.1 does not send a reply just because it has its full length.
        response.flushBuffer();
      }
      case "rename" -> request.changeSessionId();
      case "include" -> dispatcher(step, request).include(request, response);
      case "forward" -> dispatcher(step, request).forward(request, response);
      case "dispatch" -> {
        request.setAttribute(PASSED, step.body());
        request.startAsync().dispatch();
      }
      case "async" -> startAsync(step.body(), request, response, AsyncContext::start);
      case "park" ->
          startAsync(step.body(), request, response, (async, task) -> new Thread(task).start());
      case "upload" -> request.getInputStream().transferTo(OutputStream.nullOutputStream());
      case "call" -> call(step.name(), step.body(), request);
      default -> throw new IllegalArgumentException("No such step: " + step.verb());
    }
  }

  private static void write(HttpServletResponse response, String text) throws IOException {
    response.getOutputStream().write(text.getBytes(UTF_8));
  }

  private RequestDispatcher dispatcher(Step step, HttpServletRequest request) {
    request.setAttribute(PASSED, step.body());
    return getServletContext().getContext(step.name()).getRequestDispatcher("/script");
  }

  /** Posts a script to another node with the user's cookie, and fails unless it succeeds. */
  private static void call(String servlet, String script, HttpServletRequest request)
      throws IOException {
    URI target = URI.create(servlet + "?script=" + URLEncoder.encode(script, UTF_8));
    HttpURLConnection connection =
        (HttpURLConnection) target.toURL().openConnection(Proxy.NO_PROXY);
    connection.setRequestMethod("POST");
    connection.setRequestProperty("Cookie", request.getHeader("Cookie"));
    // The JDK keeps idle connections on a thread, which Tomcat would report as a leak.
    connection.setRequestProperty("Connection", "close");
    connection.setReadTimeout(CALL_LIMIT_MILLIS);
    connection.getInputStream().close();
  }

  /** Runs the body on another thread, and completes the request from there. */
  private void startAsync(
      String body,
      HttpServletRequest request,
      HttpServletResponse response,
      BiConsumer<AsyncContext, Runnable> starter) {
    AsyncContext async = request.startAsync();
    async.setTimeout(0);
    Script completion = new Script(request::getSession, (script, step) -> async.complete());
    starter.accept(
        async,
        () -> {
          try {
            run(body, request, response);
          } catch (IOException e) {
            log("The client has gone", e);
          }
          // As a step, so that a hook which ran inside this call would find a script on the stack.
          completion.run("complete");
        });
  }
}
