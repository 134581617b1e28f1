package dev.baton.core.internal.codec;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The objects that one encoding met, in order, and where each lies in its bytes. Immutable.
 *
 * <p>As long as a value holds the very same objects, its class codes, references and strings encode
 * as before. Only the primitives can differ, so the next encoding writes those over the old bytes
 * and skips the rest. It numbers no object and opens no string, which is most of the work.
 */
public final class Trace {
  /** A step takes 16 bytes. A value with more references than this gets no trace. */
  static final int MAX_STEPS = 1 << 16;

  private static final int START = 0;
  private static final int BODY = 1;
  private static final int END = 2;
  private static final int MARKS = 3;

  final byte[] bytes;
  private final @Nullable Object[] objects;

  /** For each step: where it starts, where its form began to write, and where it ends. */
  private final int[] marks;

  private Trace(byte[] bytes, @Nullable Object[] objects, int[] marks) {
    this.bytes = bytes;
    this.objects = objects;
    this.marks = marks;
  }

  /** Returns the trace of other bytes that have the same objects in the same places. */
  Trace over(byte[] others) {
    return new Trace(others, objects, marks);
  }

  /** Takes down the steps of one encoding. */
  static final class Recorder {
    private static final int INITIAL_STEPS = 64;

    private @Nullable Object[] objects = new Object[INITIAL_STEPS];
    private int[] marks = new int[MARKS * INITIAL_STEPS];
    private int steps;

    /** Returns the step's number. */
    int begin(@Nullable Object value, int position) {
      if (steps < MAX_STEPS) {
        if (steps == objects.length) {
          objects = Arrays.copyOf(objects, 2 * steps);
          marks = Arrays.copyOf(marks, 2 * MARKS * steps);
        }
        objects[steps] = value;
        mark(steps, START, position);
      }
      return steps++;
    }

    /** Not called for null, a string or an object that was met before. */
    void body(int position) {
      mark(steps - 1, BODY, position);
    }

    void end(int step, int position) {
      mark(step, END, position);
    }

    private void mark(int step, int which, int position) {
      if (step < MAX_STEPS) {
        marks[MARKS * step + which] = position;
      }
    }

    @Nullable Trace finish(byte[] bytes) {
      return steps > MAX_STEPS
          ? null
          : new Trace(bytes, Arrays.copyOf(objects, steps), Arrays.copyOf(marks, MARKS * steps));
    }
  }

  /** Goes along the trace with a sink that holds its bytes. */
  final class Follower {
    private final Forms forms;
    private int next;

    Follower(Forms forms) {
      this.forms = forms;
    }

    /**
     * Checks the end as well as the start, or an object that has moved out of one collection into
     * its neighbour could close a cycle unnoticed.
     *
     * @throws Strayed unless this is the next object, in the same place and at the same length
     */
    @SuppressWarnings("ReferenceEquality")
    void step(GraphWriter graph, Sink out, @Nullable Object value) {
      int at = MARKS * next;
      if (next == objects.length
          || objects[next++] != value
          || out.position() != marks[at + START]) {
        throw Strayed.INSTANCE;
      }
      Form form = marks[at + BODY] == 0 || value == null ? null : forms.toWrite(value.getClass());
      if (form == null) {
        out.setPosition(marks[at + END]);
        return;
      }
      out.setPosition(marks[at + BODY]);
      form.writeBody(graph, out, value);
      if (out.position() != marks[at + END]) {
        throw Strayed.INSTANCE;
      }
    }

    boolean isAtEnd() {
      return next == objects.length;
    }
  }

  /** The value no longer fits its trace. */
  @SuppressWarnings("serial")
  private static final class Strayed extends RuntimeException {
    @SuppressWarnings("StaticAssignmentOfThrowable") // It has no stack trace.
    static final Strayed INSTANCE = new Strayed();

    private Strayed() {
      super(null, null, false, false);
    }
  }
}
