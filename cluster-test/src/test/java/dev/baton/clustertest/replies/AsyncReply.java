package dev.baton.clustertest.replies;

import dev.baton.clustertest.app.Gates;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;

/** The ways of replying that change the {@link Tally} away from the request's first thread. */
final class AsyncReply implements AsyncListener, WriteListener {
  private final HttpServletRequest request;
  private final HttpServletResponse response;
  private final AsyncContext async;
  private int pieces;

  AsyncReply(HttpServletRequest request, HttpServletResponse response) {
    this.request = request;
    this.response = response;
    this.async = request.startAsync();
  }

  void begin(Way way) throws IOException {
    switch (way) {
      case ASYNC_TIMEOUT -> {
        async.addListener(this);
        async.setTimeout(1);
      }
      case CHANGE_IN_ERROR_PAGE_AFTER_TIMEOUT -> async.setTimeout(1);
      case NON_BLOCKING_WRITE -> response.getOutputStream().setWriteListener(this);
      default -> new Thread(() -> work(way)).start();
    }
  }

  private void work(Way way) {
    // The worker waits for the test, so that the end of the first thread does not cover its change.
    Gates.hold("worker-" + request.getParameter("gate"));
    if (way == Way.ASYNC_DISPATCH) {
      async.dispatch("/reply/page");
      return;
    }
    Tally.change(request);
    try {
      if (way == Way.ASYNC_FLUSH) {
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
    Tally.change(request);
    async.complete();
  }

  @Override
  public void onWritePossible() throws IOException {
    ServletOutputStream out = response.getOutputStream();
    while (out.isReady()) {
      if (pieces == 0) {
        Tally.change(request);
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
