package dev.baton.core.internal.codec.jdk;

import static java.io.ObjectStreamConstants.TC_ARRAY;
import static java.io.ObjectStreamConstants.TC_BLOCKDATA;
import static java.io.ObjectStreamConstants.TC_BLOCKDATALONG;
import static java.io.ObjectStreamConstants.TC_CLASS;
import static java.io.ObjectStreamConstants.TC_ENDBLOCKDATA;
import static java.io.ObjectStreamConstants.TC_ENUM;
import static java.io.ObjectStreamConstants.TC_LONGSTRING;
import static java.io.ObjectStreamConstants.TC_NULL;
import static java.io.ObjectStreamConstants.TC_OBJECT;
import static java.io.ObjectStreamConstants.TC_REFERENCE;
import static java.io.ObjectStreamConstants.TC_STRING;

import dev.baton.core.internal.codec.jdk.StreamCursor.Data;
import dev.baton.core.internal.codec.jdk.StreamCursor.Descriptor;
import dev.baton.core.internal.codec.jdk.StreamCursor.Level;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Follows a Java serialization stream while it is being written, to learn what the JDK does not
 * tell: how deeply it is nested, where an object ends, and whether a collection has as many
 * elements as it announced. It knows only the stream's grammar, and skips all data. It passes over
 * the bytes once, or twice if they contain a tracked object.
 *
 * <p>The grammar has one gap. A {@code writeObject} method may write its class's fields at any
 * point, or not at all, and nothing in the stream marks them. The writer reports those positions.
 */
public final class StreamScanner {
  /** The offset of the root object, after the format's tag and the stream's header. */
  static final int ROOT = 5;

  /**
   * Where an object lies in the stream.
   *
   * @param nested how many objects of the same class end at the same offset, inside this one
   */
  record Extent(int start, int end, int nested) {
    boolean contains(int offset) {
      return start <= offset && offset < end;
    }
  }

  /** An object or array that has begun and not ended. Reused for the next one at its depth. */
  private static final class Frame {
    final @Nullable Frame outer;
    final int depth;
    @Nullable Frame inner;
    Descriptor descriptor = StreamCursor.NO_CLASS;
    int nextLevel;
    int start;
    int end;
    int handle;
    boolean emptyArray;

    /** The fields or array elements that are still to come. */
    int references;

    /** Anything but {@code FIELDS} means that a hook's data has begun and not ended. */
    Data data = Data.FIELDS;

    /** The values that a collection has announced and not yet written. */
    int announced;

    Frame(@Nullable Frame outer) {
      this.outer = outer;
      this.depth = outer == null ? 0 : outer.depth + 1;
    }
  }

  private final StreamCursor in = new StreamCursor(new byte[0], ROOT);
  private Frame top = new Frame(null);
  private boolean lost;
  private boolean miscounted;
  private @Nullable Set<Integer> tracked;
  private final List<Extent> extents = new ArrayList<>(0);

  /** Set only for the second pass, so that a stream with no tracked object pays nothing for it. */
  private @Nullable SharedObjects shared;

  private int[] fieldPositions = new int[8];
  private int fieldPositionCount;
  private int nextFieldPosition;

  public StreamScanner() {
    top.references = 1;
  }

  /** Notes that a hook is about to write its class's fields at this offset. */
  public void expectFieldsAt(int offset) {
    if (fieldPositionCount == fieldPositions.length) {
      fieldPositions = Arrays.copyOf(fieldPositions, 2 * fieldPositionCount);
    }
    fieldPositions[fieldPositionCount++] = offset;
  }

  /** Asks for the extent of the object that is about to be written at this offset. */
  void track(int offset) {
    tracked = tracked == null ? new HashSet<>() : tracked;
    tracked.add(offset);
  }

  /**
   * Returns the extents of the tracked objects, except those that share a mutable object with the
   * rest of the stream. The stream must have been scanned to its end.
   */
  List<Extent> replaceableExtents() {
    if (lost || extents.isEmpty()) {
      return List.of();
    }
    SharedObjects found = new SharedObjects(extents);
    StreamScanner again = new StreamScanner();
    again.shared = found;
    again.fieldPositions = fieldPositions;
    again.fieldPositionCount = fieldPositionCount;
    return again.scanTo(in.bytes, in.position) < 0 ? List.of() : found.replaceableTargets();
  }

  /**
   * Continues up to {@code end}, which must be where an object begins or where the stream ends.
   *
   * @return the number of objects that are open there, or -1 if the stream is malformed, which
   *     happens when a hook catches the failure of an object that was partly written
   */
  public int scanTo(byte[] buffer, int end) {
    in.bytes = buffer;
    try {
      lost = lost || !scan(end);
    } catch (IndexOutOfBoundsException | IllegalStateException e) {
      lost = true;
    }
    nextFieldPosition = fieldPositionCount;
    return lost ? -1 : top.depth;
  }

  /**
   * Whether a map, set, linked list or deque wrote other than the announced number of elements.
   * Their hooks do not notice another thread's change, and write what no node could read.
   */
  boolean sawMiscountedCollection() {
    return miscounted && !lost;
  }

  private boolean scan(int end) {
    Frame frame = top;
    while (in.position <= end) {
      if (frame.references > 0) {
        if (in.position == end) {
          break;
        }
        frame.references--;
      } else if (frame.data == Data.FIELDS) {
        if (frame.nextLevel < frame.descriptor.levels().length) {
          beginLevel(frame);
        } else if (frame.outer != null) {
          close(frame);
          frame = frame.outer;
        } else {
          break;
        }
        continue;
      } else if (beginFieldsOfHook(frame)) {
        continue;
      } else if (in.position == end) {
        break;
      } else if (skipDataOfHook(frame)) {
        continue;
      }
      frame = value(frame);
    }
    top = frame;
    return in.position == end;
  }

  private void beginLevel(Frame frame) {
    Level level = frame.descriptor.levels()[frame.nextLevel++];
    frame.data = level.data();
    if (frame.data == Data.FIELDS) {
      beginFields(frame, level);
    }
  }

  private boolean beginFieldsOfHook(Frame frame) {
    if (nextFieldPosition == fieldPositionCount
        || fieldPositions[nextFieldPosition] != in.position) {
      return false;
    }
    nextFieldPosition++;
    beginFields(frame, frame.descriptor.levels()[frame.nextLevel - 1]);
    return true;
  }

  private void beginFields(Frame frame, Level level) {
    in.position += level.primitiveBytes();
    frame.references = level.references();
  }

  /** Returns false if a value comes next. */
  private boolean skipDataOfHook(Frame frame) {
    byte code = in.bytes[in.position];
    if (code == TC_BLOCKDATA) {
      in.position++;
      // A collection's size ends its only block.
      in.position = (in.readByte() & 0xFF) + in.position - Integer.BYTES;
      frame.announced = in.readInt() * (frame.data == Data.MAP ? 2 : 1);
    } else if (code == TC_ENDBLOCKDATA) {
      in.position++;
      miscounted |= frame.announced != 0 && frame.data != Data.HOOK && frame.data != Data.EXTERNAL;
      frame.data = Data.FIELDS;
    } else if (code == TC_BLOCKDATALONG) {
      in.position++;
      in.skip(in.readInt());
    } else {
      miscounted |= code == TC_NULL && frame.data == Data.DEQUE;
      frame.announced--;
      return false;
    }
    return true;
  }

  /** Returns the value's own frame if it has one, and otherwise {@code frame}. */
  private Frame value(Frame frame) {
    byte code = in.readByte();
    if (code == TC_REFERENCE) {
      backReference();
    } else if (code == TC_STRING) {
      in.handles++;
      in.skip(in.readShort());
    } else if (code == TC_OBJECT || code == TC_ARRAY) {
      return open(frame, code);
    } else if (code != TC_NULL) {
      rareValue(code);
    }
    return frame;
  }

  private void backReference() {
    if (shared == null) {
      in.position += Integer.BYTES;
    } else {
      int offset = in.position - 1;
      shared.backReference(in.readInt(), offset);
    }
  }

  private Frame open(Frame outer, byte code) {
    Frame frame = outer.inner;
    if (frame == null) {
      frame = new Frame(outer);
      outer.inner = frame;
    }
    frame.start = in.position - 1;
    Descriptor descriptor = in.readDescriptor();
    frame.handle = in.handles++;
    if (shared != null) {
      shared.objectBegins(frame.handle, frame.start);
    }
    frame.emptyArray = false;
    frame.descriptor = descriptor;
    frame.nextLevel = 0;
    if (code == TC_ARRAY) {
      int length = in.readInt();
      frame.emptyArray = length == 0;
      in.skip(length * descriptor.elementBytes());
      frame.references = descriptor.elementBytes() == 0 ? length : 0;
    }
    return frame;
  }

  @SuppressWarnings("ReferenceEquality")
  private void close(Frame frame) {
    frame.end = in.position;
    if (shared != null) {
      shared.objectEnds(frame.handle, in.className(frame.descriptor), frame.emptyArray);
    }
    if (tracked != null && tracked.contains(frame.start)) {
      int nested = 0;
      for (Frame last = frame.inner; last != null && last.end == frame.end; last = last.inner) {
        nested += last.descriptor == frame.descriptor ? 1 : 0;
      }
      extents.add(new Extent(frame.start, frame.end, nested));
    }
  }

  private void rareValue(byte code) {
    switch (code) {
      case TC_LONGSTRING -> {
        in.handles++;
        in.skip(Integer.BYTES);
        in.skip(in.readInt());
      }
      case TC_ENUM -> {
        in.readDescriptor();
        in.handles++;
        in.skipName();
      }
      case TC_CLASS -> {
        in.readDescriptor();
        in.handles++;
      }
      default -> in.readNewDescriptor(code);
    }
  }
}
