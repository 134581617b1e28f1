package dev.baton.core.internal.codec.jdk;

import static java.io.ObjectStreamConstants.SC_EXTERNALIZABLE;
import static java.io.ObjectStreamConstants.SC_WRITE_METHOD;
import static java.io.ObjectStreamConstants.TC_CLASSDESC;
import static java.io.ObjectStreamConstants.TC_ENDBLOCKDATA;
import static java.io.ObjectStreamConstants.TC_NULL;
import static java.io.ObjectStreamConstants.TC_PROXYCLASSDESC;
import static java.io.ObjectStreamConstants.TC_REFERENCE;
import static java.io.ObjectStreamConstants.TC_STRING;
import static java.io.ObjectStreamConstants.baseWireHandle;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads the numbers, strings and class descriptors of a Java serialization stream, and loads no
 * class. It throws {@link IllegalStateException} or {@link IndexOutOfBoundsException} if the stream
 * is malformed.
 */
final class StreamCursor {
  /** Who writes the data of one class of a hierarchy. */
  enum Data {
    /** The stream writes the fields, with no end marker. */
    FIELDS,
    HOOK,
    /** An {@code Externalizable} class writes everything, also for its superclasses. */
    EXTERNAL,
    /** The hook of {@code HashMap} or {@code TreeMap} writes a size, and then keys and values. */
    MAP,
    /**
     * The hook of {@code LinkedList}, {@code HashSet} or {@code TreeSet} writes a size, and then
     * elements.
     */
    LIST,
    /** The hook of {@code ArrayDeque} does the same, and no element may be null. */
    DEQUE
  }

  /** What one class of a hierarchy adds to an object. */
  record Level(int primitiveBytes, int references, Data data) {}

  /**
   * A class descriptor.
   *
   * @param levels the topmost superclass comes first
   * @param elementBytes the size of an element, for an array of primitives
   * @param nameOffset where the class's name is in the stream, or zero if it has none
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Descriptor(Level[] levels, int elementBytes, int nameOffset) {}

  static final Descriptor NO_CLASS = new Descriptor(new Level[0], 0, 0);

  private static final VarHandle CHARS =
      MethodHandles.byteArrayViewVarHandle(char[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private static final byte[] HASH_MAP = "java.util.HashMap".getBytes(US_ASCII);
  private static final byte[] TREE_MAP = "java.util.TreeMap".getBytes(US_ASCII);
  private static final byte[] HASH_SET = "java.util.HashSet".getBytes(US_ASCII);
  private static final byte[] TREE_SET = "java.util.TreeSet".getBytes(US_ASCII);
  private static final byte[] LINKED_LIST = "java.util.LinkedList".getBytes(US_ASCII);
  private static final byte[] ARRAY_DEQUE = "java.util.ArrayDeque".getBytes(US_ASCII);

  byte[] bytes;
  int position;

  /** The stream numbers its objects, strings and descriptors. Only descriptors are kept. */
  int handles;

  private @Nullable Descriptor[] byHandle = new Descriptor[32];

  StreamCursor(byte[] bytes, int position) {
    this.bytes = bytes;
    this.position = position;
  }

  Descriptor readDescriptor() {
    byte code = readByte();
    if (code != TC_REFERENCE) {
      return code == TC_NULL ? NO_CLASS : readNewDescriptor(code);
    }
    Descriptor known = byHandle[readInt() - baseWireHandle];
    if (known == null) {
      throw new IllegalStateException();
    }
    return known;
  }

  Descriptor readNewDescriptor(byte code) {
    int handle = handles++;
    boolean isArray = code == TC_CLASSDESC && bytes[position + 2] == '[';
    int elementBytes = isArray ? primitiveBytes(bytes[position + 3]) : 0;
    int nameOffset = code == TC_CLASSDESC ? position + Short.BYTES : 0;
    Level own = readUpToAnnotation(code);
    check(readByte() == TC_ENDBLOCKDATA);
    Level[] inherited = readDescriptor().levels;
    Level[] levels = {own};
    if (inherited.length > 0 && own.data != Data.EXTERNAL) {
      levels = Arrays.copyOf(inherited, inherited.length + 1);
      levels[inherited.length] = own;
    }
    if (handle >= byHandle.length) {
      byHandle = Arrays.copyOf(byHandle, 2 * handle + 32);
    }
    Descriptor descriptor = new Descriptor(levels, elementBytes, nameOffset);
    byHandle[handle] = descriptor;
    return descriptor;
  }

  /** Returns an empty name for a proxy. Only names in ASCII are exact. */
  String className(Descriptor descriptor) {
    int name = descriptor.nameOffset;
    if (name == 0) {
      return "";
    }
    int length = (bytes[name - 2] & 0xFF) << 8 | (bytes[name - 1] & 0xFF);
    return new String(bytes, name, length, US_ASCII);
  }

  /** Reads the first part of a new descriptor: its name and fields, or its interfaces. */
  Level readUpToAnnotation(byte code) {
    if (code == TC_PROXYCLASSDESC) {
      for (int interfaces = readInt(); interfaces > 0; interfaces--) {
        skip(readShort());
      }
      return new Level(0, 0, Data.FIELDS);
    }
    check(code == TC_CLASSDESC);
    int nameLength = readShort();
    int name = position;
    skip(nameLength + Long.BYTES);
    Data data = data(readByte(), name, name + nameLength);
    int primitiveBytes = 0;
    int references = 0;
    for (int fields = readShort(); fields > 0; fields--) {
      int size = primitiveBytes(readByte());
      primitiveBytes += size;
      skip(readShort());
      if (size == 0) {
        references++;
        skipName();
      }
    }
    return new Level(primitiveBytes, references, data);
  }

  private Data data(byte flags, int nameStart, int nameEnd) {
    if ((flags & SC_WRITE_METHOD) == 0) {
      return (flags & SC_EXTERNALIZABLE) == 0 ? Data.FIELDS : Data.EXTERNAL;
    } else if (holds(nameStart, nameEnd, HASH_MAP) || holds(nameStart, nameEnd, TREE_MAP)) {
      return Data.MAP;
    } else if (holds(nameStart, nameEnd, LINKED_LIST)
        || holds(nameStart, nameEnd, HASH_SET)
        || holds(nameStart, nameEnd, TREE_SET)) {
      return Data.LIST;
    }
    return holds(nameStart, nameEnd, ARRAY_DEQUE) ? Data.DEQUE : Data.HOOK;
  }

  private boolean holds(int start, int end, byte[] text) {
    return end - start == text.length && Arrays.equals(bytes, start, end, text, 0, text.length);
  }

  private static int primitiveBytes(byte typeCode) {
    return switch (typeCode) {
      case 'Z', 'B' -> 1;
      case 'C', 'S' -> 2;
      case 'I', 'F' -> 4;
      case 'J', 'D' -> 8;
      default -> 0;
    };
  }

  /** Skips the name of a field's type or of an enum constant. */
  void skipName() {
    byte code = readByte();
    if (code == TC_STRING) {
      handles++;
      skip(readShort());
    } else {
      check(code == TC_REFERENCE);
      skip(Integer.BYTES);
    }
  }

  void skip(int count) {
    check(count >= 0 && count <= bytes.length - position);
    position += count;
  }

  byte readByte() {
    return bytes[position++];
  }

  int readShort() {
    int at = position;
    position = at + Short.BYTES;
    return (char) CHARS.get(bytes, at);
  }

  int readInt() {
    int at = position;
    position = at + Integer.BYTES;
    return (int) INTS.get(bytes, at);
  }

  static void check(boolean wellFormed) {
    if (!wellFormed) {
      throw new IllegalStateException();
    }
  }
}
