package dev.baton.clustertest.response.app;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** What the application saw during one request, and the points at which it meets its client. */
final class Journal {
  /** Shorter than the client's limit, so that a failure shows which side was waiting. */
  private static final int LIMIT_SECONDS = 20;

  private static final Map<String, Journal> OPEN = new ConcurrentHashMap<>();

  final CountDownLatch returned = new CountDownLatch(1);
  final CountDownLatch stalled = new CountDownLatch(1);
  final CountDownLatch paused = new CountDownLatch(1);
  final CountDownLatch resumed = new CountDownLatch(1);
  final CountDownLatch ended = new CountDownLatch(1);
  final AtomicInteger encodings = new AtomicInteger();

  /** For code that Tomcat does not hand the request. */
  volatile Exchange exchange;

  /** The request's first thread, and the bytes that it allocated inside the application. */
  volatile Thread thread;

  volatile long allocatedBytes;

  private final List<String> notes = new CopyOnWriteArrayList<>();

  static Journal of(String visit) {
    return OPEN.computeIfAbsent(visit, unused -> new Journal());
  }

  /** Waits for the request's end. Returns a line of figures, and then a line for each note. */
  static String close(String visit) {
    Journal journal = of(visit);
    journal.await(journal.ended, "the request's end");
    OPEN.remove(visit);
    return journal.encodings
        + " "
        + journal.allocatedBytes
        + "\n"
        + String.join("\n", journal.notes);
  }

  void add(String note) {
    notes.add(note);
  }

  /** Blocks the application until its client resumes it. */
  void pause() {
    paused.countDown();
    await(resumed, "the client");
  }

  void await(CountDownLatch latch, String what) {
    try {
      if (!latch.await(LIMIT_SECONDS, TimeUnit.SECONDS)) {
        add("gave up waiting for " + what);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      add("was interrupted while waiting for " + what);
    }
  }
}
