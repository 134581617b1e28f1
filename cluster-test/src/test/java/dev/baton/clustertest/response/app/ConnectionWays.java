package dev.baton.clustertest.response.app;

import static dev.baton.clustertest.response.app.Exchange.HUGE;
import static dev.baton.clustertest.response.app.Exchange.LARGE;
import static dev.baton.clustertest.response.app.Way.Client.ABORTS_ONCE_PAUSED;
import static dev.baton.clustertest.response.app.Way.Client.LEAVES_AFTER_GREETING;
import static dev.baton.clustertest.response.app.Way.Client.RESUMES_AFTER_GREETING;
import static dev.baton.clustertest.response.app.Way.Client.RESUMES_AFTER_WHOLE_REPLY;
import static dev.baton.clustertest.response.app.Way.Client.SENDS_BODY;
import static dev.baton.clustertest.response.app.Way.Client.SENDS_BODY_AFTER_CONTINUE;
import static dev.baton.clustertest.response.app.Way.Client.SENDS_BODY_AFTER_HEAD;
import static dev.baton.clustertest.response.app.Way.GREETING;
import static dev.baton.clustertest.response.app.Way.Trait.IDLES;
import static dev.baton.clustertest.response.app.Way.Trait.NEEDS_HTTP_1_1;
import static dev.baton.clustertest.response.app.Way.Trait.OUTLASTS_ITS_REPLY;
import static dev.baton.clustertest.response.app.Way.Trait.PLACES_ITS_CHANGES;
import static dev.baton.clustertest.response.app.Way.way;

import jakarta.servlet.AsyncContext;
import java.io.IOException;
import java.util.List;
import org.apache.catalina.connector.ClientAbortException;
import org.apache.coyote.CloseNowException;

/** The ways in which the application and its client wait for each other. */
final class ConnectionWays {
  /** Far more than the buffers between the application and a client that has left. */
  private static final int MAX_WRITES_AFTER_ABORT = 1000;

  private ConnectionWays() {}

  static List<Way> conversations() {
    return List.of(
        way("request body echoed", ConnectionWays::echo).post(SENDS_BODY),
        way(
                "request body ignored",
                x -> {
                  x.write(5);
                  x.stream().close();
                })
            .post(SENDS_BODY),
        way("100-continue", ConnectionWays::echo)
            .post(SENDS_BODY_AFTER_CONTINUE)
            .header("expect", "100-continue"),
        way(
                "flush, then read the request body",
                x -> {
                  x.flush();
                  echo(x);
                })
            .post(SENDS_BODY_AFTER_HEAD),
        way("event stream", ConnectionWays::greetAndPause).client(RESUMES_AFTER_GREETING),
        AsyncWays.onOwnThread("async event stream", ConnectionWays::greetAndPause)
            .client(RESUMES_AFTER_GREETING),
        way(
                "event stream whose first thread returns",
                x -> {
                  x.stream().print(GREETING);
                  x.flush();
                  AsyncContext async = x.request.startAsync();
                  async.start(
                      () -> {
                        x.journal.pause();
                        async.complete();
                      });
                })
            .client(RESUMES_AFTER_GREETING),
        way(
                "overflow, then wait for the client",
                x -> {
                  x.stream().print(GREETING);
                  x.write(5 * LARGE);
                  x.journal.pause();
                })
            .client(RESUMES_AFTER_GREETING)
            .is(IDLES),
        way("client aborts a stream", ConnectionWays::writeToClientThatLeft)
            .client(ABORTS_ONCE_PAUSED)
            .is(OUTLASTS_ITS_REPLY),
        way(
                "client aborts a writer",
                x -> {
                  x.flush();
                  x.journal.pause();
                  for (int i = 0; i < MAX_WRITES_AFTER_ABORT && !x.writer().checkError(); i++) {
                    x.print(LARGE);
                  }
                  x.note("error", x.writer().checkError());
                })
            .client(ABORTS_ONCE_PAUSED)
            .is(OUTLASTS_ITS_REPLY));
  }

  /** The application stays blocked until its client has the whole reply. */
  static List<Way> workAfterReply() {
    List<Way> ways =
        List.of(
            way(
                "work after a close",
                x -> {
                  x.write(5);
                  x.stream().close();
                  x.journal.pause();
                }),
            way(
                "work after the length is flushed",
                x -> {
                  x.response.setContentLength(5);
                  x.write(5);
                  x.flush();
                  x.journal.pause();
                }),
            way(
                "work after a huge reply",
                x -> {
                  x.response.setContentLength(HUGE);
                  x.write(HUGE);
                  x.stream().close();
                  x.journal.pause();
                }),
            way(
                    "work after a flushed 204",
                    x -> {
                      StatusWays.setBodilessStatus(x, 204);
                      x.flush();
                      x.journal.pause();
                    })
                .gives(204),
            AsyncWays.onOwnThread(
                "async work after a close",
                x -> {
                  x.write(5);
                  x.stream().close();
                  x.journal.pause();
                }));
    ways.forEach(way -> way.client(RESUMES_AFTER_WHOLE_REPLY).is(OUTLASTS_ITS_REPLY, IDLES));
    return ways;
  }

  static List<Way> upgrades() {
    List<Way> ways =
        List.of(
            way(
                    "HttpUpgradeHandler",
                    x -> {
                      x.response.setHeader("Connection", "upgrade");
                      x.response.setHeader("Upgrade", "greeting");
                      x.request.upgrade(Upgrades.Greeter.class);
                    })
                .header("upgrade", "greeting"),
            Way.request("WebSocket handshake", "/socket")
                .header("upgrade", "websocket")
                .header("sec-websocket-version", "13")
                .header("sec-websocket-key", "AAAAAAAAAAAAAAAAAAAAAA==")
                .is(PLACES_ITS_CHANGES));
    ways.forEach(
        way ->
            way.header("connection", "upgrade")
                .gives(101)
                .client(LEAVES_AFTER_GREETING)
                .is(NEEDS_HTTP_1_1));
    return ways;
  }

  private static void writeToClientThatLeft(Exchange x) throws IOException {
    x.flush();
    x.journal.pause();
    try {
      for (int i = 0; i < MAX_WRITES_AFTER_ABORT; i++) {
        x.write(LARGE);
      }
      x.note("write failed", false);
    } catch (ClientAbortException | CloseNowException e) {
      // Over HTTP/2, Tomcat throws either, depending on which of its threads notices first.
      x.note("write failed", true);
    }
  }

  private static void echo(Exchange x) throws IOException {
    x.stream().write(x.request.getInputStream().readNBytes(x.request.getContentLength()));
  }

  private static void greetAndPause(Exchange x) throws IOException {
    x.stream().print(GREETING);
    x.flush();
    x.journal.pause();
    x.write(5);
  }
}
