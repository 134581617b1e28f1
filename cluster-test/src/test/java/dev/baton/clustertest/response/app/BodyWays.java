package dev.baton.clustertest.response.app;

import static dev.baton.clustertest.response.app.Exchange.HUGE;
import static dev.baton.clustertest.response.app.Exchange.LARGE;
import static dev.baton.clustertest.response.app.Way.Trait.ENLARGES_BUFFER;
import static dev.baton.clustertest.response.app.Way.Trait.NEEDS_SERVLET_6_1;
import static dev.baton.clustertest.response.app.Way.Trait.OUTLASTS_ITS_REPLY;
import static dev.baton.clustertest.response.app.Way.Trait.PLACES_ITS_CHANGES;
import static dev.baton.clustertest.response.app.Way.way;

import jakarta.servlet.ServletOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.apache.catalina.connector.CoyoteOutputStream;
import org.apache.catalina.connector.CoyoteWriter;
import org.apache.catalina.connector.ResponseFacade;

/** The ways of writing a body. */
final class BodyWays {
  private BodyWays() {}

  static List<Way> streams() {
    return List.of(
        way("nothing written", x -> {}),
        way("small stream", x -> x.write(5)),
        way("large stream", x -> x.write(LARGE)),
        way("huge stream", x -> x.write(HUGE)),
        way("huge stream in pieces", x -> repeat(x, 100, y -> y.write(HUGE / 100))),
        way(
            "stream byte by byte",
            x -> {
              for (int i = 0; i < LARGE; i++) {
                x.stream().write(i);
              }
            }),
        way("stream from a reused array", BodyWays::writeFromReusedArray),
        way("stream from ByteBuffers", BodyWays::writeByteBuffers).is(NEEDS_SERVLET_6_1),
        way("flush of nothing", Exchange::flush),
        way("flush of an empty stream", x -> x.stream().flush()),
        way(
            "small stream, flushed",
            x -> {
              x.write(5);
              x.flush();
            }),
        way(
            "stream with many flushes",
            x ->
                repeat(
                    x,
                    20,
                    y -> {
                      y.write(500);
                      y.stream().flush();
                    })),
        way("close of an empty stream", x -> x.stream().close()),
        way(
            "small stream, closed",
            x -> {
              x.write(5);
              x.stream().close();
            }),
        way(
            "large stream, closed",
            x -> {
              x.write(LARGE);
              x.stream().close();
            }),
        way(
            "huge stream, closed",
            x -> {
              x.write(HUGE);
              x.stream().close();
            }),
        way(
            "stream used after its close",
            x -> {
              x.write(5);
              x.stream().close();
              x.attempt("write", y -> y.write(LARGE));
              x.attempt("flush", Exchange::flush);
              x.attempt("close", y -> y.stream().close());
              x.attempt("writer", Exchange::writer);
            }),
        way(
            "cast to Tomcat's response and stream",
            x -> {
              ((CoyoteOutputStream) x.stream()).write(ByteBuffer.allocate(LARGE));
              x.note("written", ((ResponseFacade) x.response).getContentWritten());
            }));
  }

  static List<Way> writers() {
    return List.of(
        way("small writer", x -> x.print(5)),
        way("large writer", x -> x.print(LARGE)),
        way("huge writer", x -> x.print(HUGE)),
        way(
            "writer line by line",
            x -> {
              for (int i = 0; i < LARGE / 2; i++) {
                x.writer().println(i);
              }
            }),
        way("writer of wide characters", x -> x.print("€\uD83D\uDE00".repeat(LARGE / 2))),
        way("flush of an empty writer", x -> x.writer().flush()),
        way("checkError", x -> x.note("error", x.writer().checkError())),
        way("close of an empty writer", x -> x.writer().close()),
        way(
            "writer used after its close",
            x -> {
              x.print(5);
              x.writer().close();
              x.print(LARGE);
              x.note("error", x.writer().checkError());
            }),
        way("cast to Tomcat's writer", x -> ((CoyoteWriter) x.writer()).print("small")));
  }

  static List<Way> lengths() {
    return List.of(
        way(
            "length of zero, flushed",
            x -> {
              x.response.setContentLength(0);
              x.flush();
            }),
        way("small length reached", x -> writeWithLength(x, 5, 5)),
        way(
            "small length reached, flushed",
            x -> {
              writeWithLength(x, 5, 5);
              x.flush();
            }),
        way(
            "length of one buffer reached",
            x -> writeWithLength(x, x.response.getBufferSize(), x.response.getBufferSize())),
        way(
            "length of two buffers reached",
            x ->
                writeWithLength(x, 2 * x.response.getBufferSize(), 2 * x.response.getBufferSize())),
        way(
            "huge length reached, flushed",
            x -> {
              writeWithLength(x, HUGE, HUGE);
              x.flush();
            }),
        way(
            "length reached on the writer",
            x -> {
              x.response.setContentLength(5);
              x.print(5);
            }),
        way(
            "length set afterwards",
            x -> {
              x.write(5);
              x.response.setContentLength(5);
            }),
        way(
            "length set as a header",
            x -> {
              x.response.setHeader("Content-Length", "" + LARGE);
              x.write(LARGE);
              x.flush();
            }),
        way(
            "length too short",
            x -> {
              writeWithLength(x, 5, LARGE);
              x.attempt("more", y -> y.write(LARGE));
            }),
        // What follows the declared end is more than Baton holds.
        way("length too short for a huge body", x -> writeWithLength(x, LARGE, HUGE))
            .is(OUTLASTS_ITS_REPLY),
        // On a connection that stays open, the client would wait for the rest.
        way("length too long", x -> writeWithLength(x, 2 * LARGE, LARGE))
            .header("connection", "close"));
  }

  static List<Way> buffers() {
    return List.of(
        way(
                "larger buffer, not filled",
                x -> {
                  x.response.setBufferSize(2 * HUGE);
                  x.write(HUGE);
                })
            .is(ENLARGES_BUFFER),
        way(
                "larger buffer, overflowed",
                x -> {
                  x.response.setBufferSize(LARGE);
                  x.write(LARGE - 1);
                  x.noteState("nearly full");
                  x.write(LARGE);
                })
            .is(ENLARGES_BUFFER),
        way(
            "buffer size set too late",
            x -> {
              x.write(5);
              x.attempt("before commit", y -> y.response.setBufferSize(LARGE));
              x.flush();
              x.attempt("after commit", y -> y.response.setBufferSize(LARGE));
            }),
        way(
            "resetBuffer",
            x -> {
              x.write(5000);
              x.response.resetBuffer();
              x.write(5);
            }),
        way(
                "reset",
                x -> {
                  x.response.setStatus(202);
                  x.write(5000);
                  x.response.reset();
                  x.withChanges(y -> y.print(5));
                })
            .is(PLACES_ITS_CHANGES),
        way(
            "resets after a flush",
            x -> {
              x.write(5);
              x.flush();
              tryResets(x);
            }),
        way(
            "resets after an overflow",
            x -> {
              x.write(LARGE);
              tryResets(x);
            }));
  }

  /** Ways for tests that count encodings or memory, which are too long to run everywhere. */
  static List<Way> measured() {
    return List.of(
        way(
            "500 flushes of the stream",
            x ->
                repeat(
                    x,
                    500,
                    y -> {
                      y.write(1000);
                      y.flush();
                    })),
        way(
            "500 flushes of the writer",
            x ->
                repeat(
                    x,
                    500,
                    y -> {
                      y.print(1000);
                      y.flush();
                    })),
        way("2 MB", x -> repeat(x, 100, y -> y.write(20_000))),
        way(
            "200 MB with a pause before the last byte",
            x -> {
              repeat(x, 10_000, y -> y.write(20_000));
              x.journal.pause();
              x.write(1);
            }),
        Way.request("download", "/download.bin"));
  }

  private static void repeat(Exchange x, int times, Way.Action step) throws Exception {
    for (int i = 0; i < times; i++) {
      step.run(x);
    }
  }

  private static void writeWithLength(Exchange x, int length, int count) throws IOException {
    x.response.setContentLength(length);
    x.write(count);
  }

  private static void writeFromReusedArray(Exchange x) throws IOException {
    byte[] array = new byte[LARGE];
    for (byte letter = 'a'; letter < 'e'; letter++) {
      Arrays.fill(array, letter);
      x.stream().write(array);
    }
    Arrays.fill(array, (byte) '!');
  }

  private static void writeByteBuffers(Exchange x) throws Exception {
    for (ByteBuffer buffer :
        List.of(ByteBuffer.allocate(LARGE), ByteBuffer.allocateDirect(LARGE))) {
      while (buffer.hasRemaining()) {
        buffer.put((byte) (buffer.position() % 251));
      }
      Exchange.call(
          ServletOutputStream.class,
          x.stream(),
          "write",
          List.of(ByteBuffer.class),
          buffer.position(7));
      x.note("buffer", buffer);
      buffer.clear().put(new byte[LARGE]);
    }
  }

  private static void tryResets(Exchange x) throws IOException {
    x.attempt("resetBuffer", y -> y.response.resetBuffer());
    x.attempt("reset", y -> y.response.reset());
    x.write(5);
  }
}
