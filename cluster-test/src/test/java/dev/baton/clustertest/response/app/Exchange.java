package dev.baton.clustertest.response.app;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import jakarta.servlet.ServletException;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.reflect.InvocationTargetException;
import java.util.List;
import java.util.Random;

/** A request and its response as a {@link Way} uses them, with shorthand for the common calls. */
final class Exchange {
  /** More than Tomcat's buffer. */
  static final int LARGE = 20_000;

  /** More than Baton holds back. */
  static final int HUGE = 300_000;

  /** Letters with no pattern, so that bytes that are lost, repeated or out of order show. */
  private static final byte[] LETTERS = letters(2 << 20);

  final HttpServletRequest request;
  final HttpServletResponse response;
  final Way way;
  final Journal journal;

  private final Change change;
  private volatile Counter fetched;
  private volatile int position;

  Exchange(HttpServletRequest request, HttpServletResponse response) {
    this.request = request;
    this.response = response;
    this.way = Ways.named(request.getHeader("x-way"));
    this.journal = Journal.of(request.getHeader("x-visit"));
    this.change = Change.valueOf(request.getHeader("x-change"));
  }

  /** The exchange that {@link WayFilter} made for the request. */
  static Exchange of(ServletRequest request) {
    return (Exchange) request.getAttribute(Exchange.class.getName());
  }

  private static byte[] letters(int count) {
    byte[] letters = new byte[count];
    new Random(1).nextBytes(letters);
    for (int i = 0; i < count; i++) {
      letters[i] = (byte) ('@' + (letters[i] & 63));
    }
    return letters;
  }

  /** Runs the code between the request's early and late changes. */
  void withChanges(Way.Action code) throws IOException, ServletException {
    changeEarly();
    try {
      run(code);
    } finally {
      changeLate();
    }
  }

  void changeEarly() {
    switch (change) {
      case IN_PLACE, IN_PLACE_FIRST_AND_LAST -> fetch().increment();
      case SET, NEW_SESSION -> set();
      case LATE_IN_PLACE -> fetch();
      default -> {}
    }
  }

  void changeLate() {
    switch (change) {
      case LATE_IN_PLACE, IN_PLACE_FIRST_AND_LAST -> fetched.increment();
      case LATE_SET -> set();
      default -> {}
    }
  }

  private Counter fetch() {
    fetched = (Counter) request.getSession(false).getAttribute(Counter.NAME);
    fetched.countEncodingsIn(journal.encodings);
    return fetched;
  }

  private void set() {
    request.getSession().setAttribute(Counter.NAME, new Counter(1));
  }

  void run(Way.Action code) throws IOException, ServletException {
    try {
      code.run(this);
    } catch (IOException | ServletException | RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new ServletException(e);
    }
  }

  void note(String what, Object value) {
    journal.add(what + ": " + value);
  }

  /** Notes whether the code throws, and what. */
  void attempt(String what, Way.Action code) {
    try {
      code.run(this);
      note(what, "returned");
    } catch (Exception e) {
      note(what, e.getClass().getName());
    }
  }

  void noteState(String when) {
    note(
        when,
        List.of(
            response.getClass().getName(),
            "committed=" + response.isCommitted(),
            "status=" + response.getStatus(),
            "buffer=" + response.getBufferSize(),
            "type=" + response.getContentType()));
  }

  ServletOutputStream stream() throws IOException {
    return response.getOutputStream();
  }

  PrintWriter writer() throws IOException {
    return response.getWriter();
  }

  /** Writes the next letters to the stream, in one call. */
  void write(int count) throws IOException {
    stream().write(LETTERS, advance(count), count);
  }

  /** Prints the next letters with the writer, in one call. */
  void print(int count) throws IOException {
    print(new String(LETTERS, advance(count), count, ISO_8859_1));
  }

  void print(String text) throws IOException {
    writer().print(text);
  }

  private int advance(int count) {
    int start = position + count <= LETTERS.length ? position : 0;
    position = start + count;
    return start;
  }

  void flush() throws IOException {
    response.flushBuffer();
  }

  void forward(String path) throws IOException, ServletException {
    request.getRequestDispatcher(path).forward(request, response);
  }

  void include(String path) throws IOException, ServletException {
    request.getRequestDispatcher(path).include(request, response);
  }

  void fail() {
    throw new IllegalStateException(Way.PLANNED_FAILURE);
  }

  /** Calls a method of Servlet 6.1, which the build does not see. */
  static void call(Class<?> api, Object target, String name, List<Class<?>> types, Object... values)
      throws Exception {
    try {
      api.getMethod(name, types.toArray(Class<?>[]::new)).invoke(target, values);
    } catch (InvocationTargetException e) {
      throw e.getCause() instanceof Exception cause ? cause : e;
    }
  }
}
