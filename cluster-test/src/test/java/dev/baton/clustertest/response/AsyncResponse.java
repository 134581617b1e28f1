package dev.baton.clustertest.response;

import dev.baton.testing.app.Gates;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * The ways of sending a response that change the {@link GatedCounter} away from the request's first
 * thread.
 */
final class AsyncResponse implements AsyncListener, WriteListener {
  private final HttpServletRequest request;
  private final HttpServletResponse response;
  private final AsyncContext async;
  private int pieces;

  AsyncResponse(HttpServletRequest request, HttpServletResponse response) {
    this.request = request;
    this.response = response;
    this.async = request.startAsync();
  }

  void begin(ResponseStyle style) throws IOException {
    switch (style) {
      case ASYNC_TIMEOUT -> {
        async.addListener(this);
        async.setTimeout(1);
      }
      case CHANGE_IN_ERROR_PAGE_AFTER_TIMEOUT -> async.setTimeout(1);
      case NON_BLOCKING_WRITE -> response.getOutputStream().setWriteListener(this);
      default -> new Thread(() -> work(style)).start();
    }
  }

  private void work(ResponseStyle style) {
    // The worker waits for the test, so that the end of the first thread does not cover its change.
    Gates.hold("worker-" + request.getParameter("gate"));
    if (style == ResponseStyle.ASYNC_DISPATCH) {
      async.dispatch("/reply/page");
      return;
    }
    GatedCounter.change(request);
    try {
      if (style == ResponseStyle.ASYNC_FLUSH) {
        async.getResponse().flushBuffer();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      async.complete();
    }
  }

  @Override
  public void onTimeout(AsyncEvent event) {
    GatedCounter.change(request);
    async.complete();
  }

  @Override
  public void onWritePossible() throws IOException {
    ServletOutputStream out = response.getOutputStream();
    while (out.isReady()) {
      if (pieces == 0) {
        GatedCounter.change(request);
      } else if (pieces == 20) {
        async.complete();
        return;
      }
      pieces++;
      out.write(new byte[4096]);
    }
  }

  @Override
  public void onError(Throwable cause) {
    async.complete();
  }

  @Override
  public void onError(AsyncEvent event) {}

  @Override
  public void onComplete(AsyncEvent event) {}

  @Override
  public void onStartAsync(AsyncEvent event) {}
}
