package dev.baton.core.internal.codec.graph;

import dev.baton.core.internal.codec.io.BoundedOutput;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The objects that one encoding visited, in order, and their positions in its bytes. It makes the
 * next encoding of the same value, which the dirty check needs, much cheaper. Immutable.
 *
 * <p>While a value holds the same objects, its class codes, references and strings encode as
 * before, and only primitives can differ. A replay therefore writes the primitives over a copy of
 * the old bytes. It assigns no ids and reads no strings, which is most of a full encoding's work.
 */
public final class EncodingTrace {
  /** A step takes 16 bytes. A value with more references than this gets no trace. */
  private static final int MAX_STEPS = 1 << 16;

  private static final int START = 0;
  private static final int BODY = 1;
  private static final int END = 2;
  private static final int STRIDE = 3;

  public final byte[] bytes;
  private final @Nullable Object[] objects;

  /** For each step: the offsets of its start, its body (0 if there is none) and its end. */
  private final int[] offsets;

  private EncodingTrace(byte[] bytes, @Nullable Object[] objects, int[] offsets) {
    this.bytes = bytes;
    this.objects = objects;
    this.offsets = offsets;
  }

  /** Returns a trace for new bytes that have the same objects at the same offsets. */
  EncodingTrace withBytes(byte[] newBytes) {
    return new EncodingTrace(newBytes, objects, offsets);
  }

  /** Records one step for each reference that an encoding writes. */
  public static final class Recorder {
    private static final int INITIAL_STEPS = 64;

    private @Nullable Object[] objects = new Object[INITIAL_STEPS];
    private int[] offsets = new int[STRIDE * INITIAL_STEPS];
    private int steps;

    /** Returns the step's number. */
    int begin(@Nullable Object value, int position) {
      if (steps < MAX_STEPS) {
        if (steps == objects.length) {
          objects = Arrays.copyOf(objects, 2 * steps);
          offsets = Arrays.copyOf(offsets, 2 * STRIDE * steps);
        }
        objects[steps] = value;
        setOffset(steps, START, position);
      }
      return steps++;
    }

    /** Not called for null, a string or an object that was already written. */
    void body(int position) {
      setOffset(steps - 1, BODY, position);
    }

    void end(int step, int position) {
      setOffset(step, END, position);
    }

    private void setOffset(int step, int which, int position) {
      if (step < MAX_STEPS) {
        offsets[STRIDE * step + which] = position;
      }
    }

    public @Nullable EncodingTrace finish(byte[] bytes) {
      return steps > MAX_STEPS
          ? null
          : new EncodingTrace(
              bytes, Arrays.copyOf(objects, steps), Arrays.copyOf(offsets, STRIDE * steps));
    }
  }

  /** Replays the trace over an output that already contains its bytes. */
  final class Replayer {
    private int next;

    /**
     * Falls back unless the value is the next object of the trace, with the same start and end.
     * Without the check of the end, an object that has moved from one collection into the next
     * could close a cycle unnoticed.
     */
    @SuppressWarnings("ReferenceEquality")
    void step(GraphWriter graph, BoundedOutput out, @Nullable Object value) {
      int at = STRIDE * next;
      if (next == objects.length
          || objects[next++] != value
          || out.position() != offsets[at + START]) {
        throw FallbackException.INSTANCE;
      }
      boolean hasBody = offsets[at + BODY] != 0;
      TypeSerializer serializer =
          hasBody && value != null ? graph.registry.forClass(value.getClass()) : null;
      if (serializer == null || value == null) {
        out.setPosition(offsets[at + END]);
        return;
      }
      if (graph.isOtherAttribute(value)) {
        throw FallbackException.INSTANCE;
      }
      out.setPosition(offsets[at + BODY]);
      serializer.writer.write(graph, out, value);
      if (out.position() != offsets[at + END]) {
        throw FallbackException.INSTANCE;
      }
    }

    boolean isAtEnd() {
      return next == objects.length;
    }
  }
}
