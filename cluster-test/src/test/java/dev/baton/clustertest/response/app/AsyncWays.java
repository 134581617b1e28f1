package dev.baton.clustertest.response.app;

import static dev.baton.clustertest.response.app.Exchange.HUGE;
import static dev.baton.clustertest.response.app.Exchange.LARGE;
import static dev.baton.clustertest.response.app.Way.Client.RESUMES_AT_ONCE;
import static dev.baton.clustertest.response.app.Way.Trait.DEPENDS_ON_CONTEXT;
import static dev.baton.clustertest.response.app.Way.Trait.IDLES;
import static dev.baton.clustertest.response.app.Way.Trait.OUTLASTS_ITS_REPLY;
import static dev.baton.clustertest.response.app.Way.Trait.PLACES_ITS_CHANGES;
import static dev.baton.clustertest.response.app.Way.way;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.DispatcherType;
import java.util.List;
import java.util.concurrent.Executor;

/** The ways that go on after the request's first thread has returned. */
final class AsyncWays {
  private static final Executor OWN_THREAD = task -> new Thread(task).start();

  private AsyncWays() {}

  static List<Way> threads() {
    return List.of(
        onOwnThread("async with nothing written", x -> {}),
        onOwnThread("async with a small body", x -> x.write(5)),
        onOwnThread("async with a huge body", x -> x.write(HUGE)),
        onOwnThread(
            "async with a flush",
            x -> {
              x.flush();
              x.noteState("flushed");
              x.write(5);
            }),
        onOwnThread(
            "async with its length reached",
            x -> {
              x.response.setContentLength(LARGE);
              x.write(LARGE);
              x.flush();
            }),
        onOwnThread(
            "async with a close before complete",
            x -> {
              x.write(5);
              x.stream().close();
            }),
        onOwnThread("async with a redirect", x -> x.response.sendRedirect("next"))
            .gives(302)
            .is(DEPENDS_ON_CONTEXT),
        later(
            "async on a container thread",
            x -> {
              AsyncContext async = start(x);
              work(x, async, async::start, y -> y.write(LARGE));
            }),
        later(
                "async dispatch",
                x -> {
                  AsyncContext async = start(x);
                  OWN_THREAD.execute(
                      () -> {
                        x.journal.pause();
                        async.dispatch("/page");
                      });
                })
            .page(x -> x.withChanges(y -> y.print("page"))),
        way(
            "async dispatch after a flush",
            x -> {
              x.print(5);
              x.flush();
              start(x).dispatch("/page");
            }),
        way("async dispatch to a file", x -> start(x).dispatch("/large.txt")),
        way(
            "async completed on the first thread",
            x -> {
              AsyncContext async = start(x);
              x.write(LARGE);
              async.complete();
            }),
        way(
            "async completed while the first thread waits",
            x -> {
              AsyncContext async = start(x);
              Thread worker =
                  new Thread(
                      () -> {
                        x.attempt(
                            "work",
                            y -> {
                              y.write(5);
                              y.flush();
                            });
                        async.complete();
                      });
              worker.start();
              worker.join();
            }));
  }

  static List<Way> failures() {
    return List.of(
        way("async timeout", x -> start(x).setTimeout(1)).gives(500).is(IDLES, DEPENDS_ON_CONTEXT),
        way(
                "async timeout after a flush",
                x -> {
                  x.print(5);
                  x.flush();
                  start(x).setTimeout(1);
                })
            .is(IDLES, OUTLASTS_ITS_REPLY),
        way(
                "async timeout that a listener answers",
                x -> {
                  AsyncContext async =
                      start(
                          x,
                          y -> {
                            y.withChanges(z -> z.write(5));
                            y.request.getAsyncContext().complete();
                          });
                  async.setTimeout(1);
                })
            .is(IDLES, PLACES_ITS_CHANGES),
        way("change in the error page after an async timeout", x -> start(x).setTimeout(1))
            .page(x -> x.withChanges(y -> y.print("page")))
            .gives(500)
            .is(IDLES, PLACES_ITS_CHANGES),
        way(
                "exception after startAsync",
                x -> {
                  start(x);
                  x.fail();
                })
            .gives(500)
            .is(DEPENDS_ON_CONTEXT),
        way("exception in an async dispatch", x -> start(x).dispatch("/page"))
            .page(
                x -> {
                  if (x.request.getDispatcherType() == DispatcherType.ASYNC) {
                    x.fail();
                  }
                  x.print("page");
                })
            .gives(500),
        onOwnThread("async with sendError", x -> x.response.sendError(410)).gives(410));
  }

  /** Changes the session on another thread, too late for the first thread's end to cover it. */
  static Way onOwnThread(String name, Way.Action code) {
    return later(name, x -> work(x, start(x), OWN_THREAD, code));
  }

  private static Way later(String name, Way.Action code) {
    return way(name, code).client(RESUMES_AT_ONCE).is(PLACES_ITS_CHANGES);
  }

  private static void work(Exchange x, AsyncContext async, Executor thread, Way.Action code) {
    thread.execute(
        () -> {
          x.journal.await(x.journal.returned, "the first thread's return");
          if (x.way.client() == RESUMES_AT_ONCE) {
            x.journal.pause();
          }
          x.attempt("work", y -> y.withChanges(code));
          x.noteState("before complete");
          async.complete();
        });
  }

  static AsyncContext start(Exchange x) {
    return start(x, y -> {});
  }

  private static AsyncContext start(Exchange x, Way.Action onTimeout) {
    AsyncContext async = x.request.startAsync();
    x.note("original objects", async.hasOriginalRequestAndResponse());
    x.note("async response", async.getResponse().getClass().getName());
    async.addListener(new Events(x, onTimeout));
    return async;
  }

  private record Events(Exchange x, Way.Action timeoutAction) implements AsyncListener {
    @Override
    public void onTimeout(AsyncEvent event) {
      x.attempt("onTimeout", timeoutAction);
    }

    @Override
    public void onError(AsyncEvent event) {
      x.note("onError", event.getThrowable().getClass().getName());
      event.getAsyncContext().complete();
    }

    @Override
    public void onComplete(AsyncEvent event) {
      x.noteState("onComplete");
    }

    @Override
    public void onStartAsync(AsyncEvent event) {
      x.noteState("onStartAsync");
    }
  }
}
