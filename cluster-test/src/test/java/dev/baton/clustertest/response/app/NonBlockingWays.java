package dev.baton.clustertest.response.app;

import static dev.baton.clustertest.response.app.Exchange.HUGE;
import static dev.baton.clustertest.response.app.Exchange.LARGE;
import static dev.baton.clustertest.response.app.Way.Client.ABORTS_AFTER_HEAD;
import static dev.baton.clustertest.response.app.Way.Client.READS_ONCE_STALLED;
import static dev.baton.clustertest.response.app.Way.Trait.NEEDS_HTTP_1_1;
import static dev.baton.clustertest.response.app.Way.Trait.OUTLASTS_ITS_REPLY;
import static dev.baton.clustertest.response.app.Way.Trait.PLACES_ITS_CHANGES;
import static dev.baton.clustertest.response.app.Way.way;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.WriteListener;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.List;
import java.util.Queue;

/**
 * The ways that write with a {@link WriteListener}. Their output is never held, so a late change
 * comes just before the call that completes the reply.
 */
final class NonBlockingWays {
  private static final Way.Action EARLY = Exchange::changeEarly;
  private static final Way.Action LATE = Exchange::changeLate;

  /** A long reply ends with this. Tomcat fails if its last bytes meet a full HTTP/2 window. */
  private static final Way.Action FLUSH = x -> x.stream().flush();

  private NonBlockingWays() {}

  static List<Way> all() {
    List<Way> ways =
        List.of(
            way("non-blocking, small", x -> new Steps(x).add(EARLY).write(1, 5).add(LATE).start()),
            way(
                "non-blocking, large",
                x -> new Steps(x).add(EARLY).write(20, 4096).add(LATE).start()),
            way(
                "non-blocking, in one huge write",
                x -> new Steps(x).add(EARLY).write(1, HUGE).add(FLUSH).add(LATE).start()),
            way(
                "non-blocking with a flush",
                x -> new Steps(x).add(EARLY).write(1, 5).add(FLUSH).write(1, 5).add(LATE).start()),
            way(
                "non-blocking with a close",
                x ->
                    new Steps(x)
                        .add(EARLY)
                        .write(3, LARGE)
                        .add(
                            y -> {
                              y.changeLate();
                              y.stream().close();
                            })
                        .start()),
            way(
                "non-blocking with a length",
                x -> {
                  x.response.setContentLength(5 * LARGE);
                  new Steps(x).add(EARLY).write(4, LARGE).add(LATE).write(1, LARGE).start();
                }),
            way("non-blocking to a client that aborts", NonBlockingWays::writeWithoutEnd)
                .client(ABORTS_AFTER_HEAD)
                .is(OUTLASTS_ITS_REPLY, NEEDS_HTTP_1_1),
            // Over HTTP/2, Tomcat itself sends no headers for this.
            way("non-blocking HEAD", x -> new Steps(x).add(EARLY).write(3, LARGE).start())
                .head()
                .is(OUTLASTS_ITS_REPLY, NEEDS_HTTP_1_1),
            way(
                "non-blocking after a flush",
                x -> {
                  x.changeEarly();
                  x.write(5);
                  x.flush();
                  new Steps(x).write(3, LARGE).add(LATE).start();
                }),
            way(
                "non-blocking after an overflow",
                x -> {
                  x.changeEarly();
                  x.write(2 * LARGE);
                  new Steps(x).write(3, LARGE).add(LATE).start();
                }),
            way(
                    "non-blocking to a slow reader",
                    x -> new Steps(x).add(EARLY).write(64, LARGE).add(FLUSH).add(LATE).start())
                .client(READS_ONCE_STALLED),
            // Over HTTP/2 and AJP, Tomcat itself loses or reorders the end of this.
            way(
                    "non-blocking with a length, to a slow reader",
                    x -> {
                      x.response.setContentLength(4 * HUGE);
                      new Steps(x).add(EARLY).write(3, HUGE).add(LATE).write(1, HUGE).start();
                    })
                .client(READS_ONCE_STALLED)
                .is(NEEDS_HTTP_1_1));
    ways.forEach(way -> way.is(PLACES_ITS_CHANGES));
    return ways;
  }

  /** It notes nothing, since the point of the failure is chance. The request only has to end. */
  private static void writeWithoutEnd(Exchange x) throws IOException {
    x.changeEarly();
    AsyncContext async = x.request.startAsync();
    x.stream()
        .setWriteListener(
            new WriteListener() {
              @Override
              public void onWritePossible() throws IOException {
                // A 503 has no use for more.
                while (x.response.getStatus() == 200 && x.stream().isReady()) {
                  x.write(LARGE);
                }
                if (x.response.getStatus() == 503) {
                  async.complete();
                }
              }

              @Override
              public void onError(Throwable cause) {
                async.complete();
              }
            });
  }

  /** Takes the next step whenever the stream is ready, and completes the request after the last. */
  private static final class Steps implements WriteListener {
    private final Queue<Way.Action> steps = new ArrayDeque<>();
    private final Exchange x;
    private AsyncContext async;

    Steps(Exchange x) {
      this.x = x;
    }

    Steps add(Way.Action step) {
      steps.add(step);
      return this;
    }

    Steps write(int times, int bytes) {
      steps.addAll(Collections.<Way.Action>nCopies(times, y -> y.write(bytes)));
      return this;
    }

    void start() throws IOException {
      async = AsyncWays.start(x);
      x.stream().setWriteListener(this);
    }

    @Override
    public void onWritePossible() throws IOException {
      // A stream that is closed, or has reached its length, may never be ready again.
      while (!steps.isEmpty() && x.stream().isReady()) {
        x.attempt("step", steps.remove());
      }
      if (steps.isEmpty()) {
        async.complete();
      } else {
        x.journal.stalled.countDown();
      }
    }

    @Override
    public void onError(Throwable cause) {
      x.note("write failed", cause.getClass().getName());
      async.complete();
    }
  }
}
