package dev.baton.clustertest.response;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Changes the {@link GatedCounter} once, and responds in the {@link ResponseStyle} that the path
 * names.
 */
public final class ResponseServlet extends HttpServlet {
  public static final String PLANNED_FAILURE = "This request is meant to fail";

  private static final long serialVersionUID = 1;
  private static final int LARGE = 100_000;

  /** For the JSP. */
  public static void change(HttpServletRequest request) {
    GatedCounter.change(request);
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    if ("/plain".equals(request.getPathInfo())) {
      response.getWriter().print("plain");
      return;
    }
    // Any page that is dispatched to. An include keeps the path of the outer request.
    if (request.getDispatcherType() != DispatcherType.REQUEST) {
      GatedCounter.change(request);
      response.getWriter().print("page");
      if (request.getDispatcherType() == DispatcherType.INCLUDE) {
        response.flushBuffer();
      }
      return;
    }
    response.setContentType("text/plain;charset=UTF-8");
    switch (request.getPathInfo()) {
      case "/new" -> request.getSession().setAttribute("counter", new GatedCounter());
      case "/stream" -> stream(request, response);
      default ->
          reply(ResponseStyle.valueOf(request.getPathInfo().substring(1)), request, response);
    }
  }

  private static void reply(
      ResponseStyle style, HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    switch (style) {
      case CHANGE_IN_ERROR_PAGE -> response.sendError(style.status);
      case CHANGE_IN_EXCEPTION_PAGE -> throw new IllegalStateException(PLANNED_FAILURE);
      case FORWARD -> request.getRequestDispatcher("/reply/page").forward(request, response);
      case INCLUDE -> request.getRequestDispatcher("/reply/page").include(request, response);
      case JSP -> request.getRequestDispatcher("/page.jsp").forward(request, response);
      case FORWARD_TO_FILE -> {
        GatedCounter.change(request);
        request.getRequestDispatcher("/large.txt").forward(request, response);
      }
      case CHANGE_AFTER_FORWARD -> {
        request.getRequestDispatcher("/reply/plain").forward(request, response);
        GatedCounter.change(request);
      }
      case ASYNC_COMPLETE,
          ASYNC_FLUSH,
          ASYNC_DISPATCH,
          ASYNC_TIMEOUT,
          CHANGE_IN_ERROR_PAGE_AFTER_TIMEOUT,
          NON_BLOCKING_WRITE ->
          new AsyncResponse(request, response).begin(style);
      default -> {
        GatedCounter.change(request);
        send(style, response);
      }
    }
  }

  private static void send(ResponseStyle style, HttpServletResponse response) throws IOException {
    switch (style) {
      case RETURN -> response.getWriter().print("small");
      case FLUSH_BUFFER -> response.flushBuffer();
      case FLUSH_STREAM -> response.getOutputStream().flush();
      case FLUSH_WRITER -> response.getWriter().flush();
      case CHECK_ERROR -> response.getWriter().checkError();
      case FULL_STREAM -> response.getOutputStream().write(new byte[LARGE]);
      case FULL_STREAM_BYTE_BY_BYTE -> {
        for (int i = 0; i < LARGE; i++) {
          response.getOutputStream().write(i);
        }
      }
      case FULL_STREAM_FROM_BYTE_BUFFER ->
          call(
              ServletOutputStream.class,
              response.getOutputStream(),
              "write",
              List.of(ByteBuffer.class),
              ByteBuffer.allocate(LARGE));
      case FULL_WRITER -> response.getWriter().print("x".repeat(LARGE));
      case FULL_WRITER_LINE_BY_LINE -> {
        for (int i = 0; i < LARGE / 5; i++) {
          response.getWriter().println(i);
        }
      }
      case FULL_WRITER_OF_WIDE_CHARACTERS -> response.getWriter().print("€".repeat(LARGE));
      case LENGTH_REACHED_ON_STREAM -> sendWithLength(5, response);
      case LENGTH_OF_ONE_BUFFER_REACHED -> sendWithLength(response.getBufferSize(), response);
      case LENGTH_REACHED_ON_WRITER -> {
        response.setContentLength(5);
        response.getWriter().print("small");
      }
      case LENGTH_SET_AFTERWARDS -> {
        response.getOutputStream().print("small");
        response.setContentLength(5);
      }
      case CLOSE_STREAM -> response.getOutputStream().close();
      case CLOSE_WRITER -> response.getWriter().close();
      case REDIRECT -> response.sendRedirect("next");
      case REDIRECT_WITH_STATUS ->
          redirect(response, List.of(String.class, int.class), "next", style.status);
      case REDIRECT_KEEPING_BUFFER -> {
        response.getWriter().print("kept");
        redirect(response, List.of(String.class, boolean.class), "next", false);
      }
      case REDIRECT_WITH_STATUS_KEEPING_BUFFER -> {
        response.getWriter().print("kept");
        redirect(
            response, List.of(String.class, int.class, boolean.class), "next", style.status, false);
      }
      case SEND_ERROR -> response.sendError(style.status);
      default -> throw new IllegalArgumentException(style.name());
    }
  }

  private static void sendWithLength(int length, HttpServletResponse response) throws IOException {
    response.setContentLength(length);
    response.getOutputStream().write(new byte[length]);
  }

  private static void redirect(
      HttpServletResponse response, List<Class<?>> types, Object... arguments) {
    call(HttpServletResponse.class, response, "sendRedirect", types, arguments);
  }

  /** Calls a method of Servlet 6.1, which the build does not see. */
  private static void call(
      Class<?> api, Object target, String name, List<Class<?>> types, Object... arguments) {
    try {
      api.getMethod(name, types.toArray(Class<?>[]::new)).invoke(target, arguments);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Sends 500 flushed pieces, with a change before the first and another after the last. */
  private static void stream(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    GatedCounter.countEncodingsAs(request.getSession(), "encoded:" + request.getParameter("with"));
    GatedCounter.change(request);
    for (int piece = 0; piece < 500; piece++) {
      if (request.getParameter("with").equals("writer")) {
        response.getWriter().print("x".repeat(1000));
      } else {
        response.getOutputStream().write(new byte[1000]);
      }
      response.flushBuffer();
    }
    GatedCounter.change(request);
  }
}
