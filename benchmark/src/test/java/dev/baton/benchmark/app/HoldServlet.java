package dev.baton.benchmark.app;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/** Requests that read their session and then take long. A node holds one at a time. */
public final class HoldServlet extends HttpServlet {
  private static final long serialVersionUID = 1;
  private static final int MAX_HOLD_SECONDS = 20;

  /** Completing it ends the long poll. It is null while no request is held. */
  private final transient AtomicReference<CompletableFuture<Void>> held = new AtomicReference<>();

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    switch (request.getPathInfo()) {
      case "/read" -> {
        response.getWriter().print(read(request));
        pause(Long.parseLong(request.getParameter("millis")));
      }
      case "/held" -> response.getWriter().print(held.get() != null);
      case "/release" -> held.getAndSet(null).complete(null);
      default -> super.doGet(request, response);
    }
  }

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    read(request);
    switch (request.getPathInfo()) {
      case "/poll" -> hold().join();
      case "/async-poll" -> {
        AsyncContext async = request.startAsync();
        hold().thenRun(async::complete);
      }
      case "/upload" -> {
        hold();
        request.getInputStream().transferTo(OutputStream.nullOutputStream());
      }
      default -> super.doPost(request, response);
    }
  }

  private CompletableFuture<Void> hold() {
    CompletableFuture<Void> released = new CompletableFuture<>();
    held.set(released);
    return released.orTimeout(MAX_HOLD_SECONDS, SECONDS);
  }

  private static Object read(HttpServletRequest request) {
    return request.getSession(false).getAttribute(ShopServlet.VALUE);
  }

  /** Parks again after an early return, which a permit left by an earlier wait would cause. */
  private static void pause(long millis) {
    long end = System.nanoTime() + MILLISECONDS.toNanos(millis);
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }
}
