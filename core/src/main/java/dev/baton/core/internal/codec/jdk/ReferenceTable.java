package dev.baton.core.internal.codec.jdk;

import static java.io.ObjectStreamConstants.TC_ARRAY;
import static java.io.ObjectStreamConstants.TC_BLOCKDATALONG;
import static java.io.ObjectStreamConstants.TC_OBJECT;
import static java.io.ObjectStreamConstants.TC_RESET;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.io.CodecFailure;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Lists the objects in a Java serialization stream that are the values of other attributes. The
 * stream still contains a full copy of each, and a plain {@code ObjectInputStream} skips the table:
 * it is an annotation of the root's class, announced by a reset before the root.
 */
public final class ReferenceTable {
  private static final byte VERSION = 1;

  /**
   * Identifies an object by its end, because that is when a reader can replace it.
   *
   * @param bytesAfter how many bytes of the stream follow the object
   * @param nested how many objects of the same class end at the same byte, inside this one
   */
  record Entry(String attribute, String className, int bytesAfter, int nested) {}

  private ReferenceTable() {}

  /** The names of proxy classes differ from one JVM to the next. */
  static String className(Object object) {
    Class<?> type = object.getClass();
    return Proxy.isProxyClass(type) ? "" : type.getName();
  }

  /** Adds the table to a complete stream. */
  static void insert(List<Entry> entries, BoundedOutput out) {
    Output table = new Output(128, -1);
    table.writeByte(VERSION);
    table.writeVarInt(entries.size(), true);
    for (Entry entry : entries) {
      table.writeString(entry.attribute);
      table.writeString(entry.className);
      table.writeVarInt(entry.bytesAfter, true);
      table.writeVarInt(entry.nested, true);
    }
    byte[] rest = Arrays.copyOfRange(out.getBuffer(), StreamScanner.ROOT, out.position());
    int annotation = annotationOfRoot(rest, 0).position;
    out.setPosition(StreamScanner.ROOT);
    out.writeByte(TC_RESET);
    out.writeBytes(rest, 0, annotation);
    out.writeByte(TC_BLOCKDATALONG);
    out.writeBytes(ByteBuffer.allocate(Integer.BYTES).putInt(table.position()).array());
    out.writeBytes(table.toBytes());
    out.writeBytes(rest, annotation, rest.length - annotation);
  }

  /** Returns the attributes that a stream refers to, or none if the table is corrupt. */
  public static List<String> attributes(byte[] bytes) {
    try {
      return isPresent(bytes)
          ? read(bytes).stream().map(Entry::attribute).distinct().toList()
          : List.of();
    } catch (CodecFailure reportedByDecoding) {
      return List.of();
    }
  }

  private static boolean isPresent(byte[] bytes) {
    return bytes.length > StreamScanner.ROOT && bytes[StreamScanner.ROOT] == TC_RESET;
  }

  /** Returns no entries for a later version of the table, so that the copies are used. */
  static List<Entry> read(byte[] bytes) {
    if (!isPresent(bytes)) {
      return List.of();
    }
    try {
      StreamCursor cursor = annotationOfRoot(bytes, StreamScanner.ROOT + 1);
      StreamCursor.check(cursor.readByte() == TC_BLOCKDATALONG);
      int length = cursor.readInt();
      BoundedInput in = new BoundedInput(bytes);
      in.setPosition(cursor.position);
      cursor.skip(length);
      in.setLimit(cursor.position);
      List<Entry> entries = new ArrayList<>();
      for (int left = in.readByte() == VERSION ? in.readCount(1) : 0; left > 0; left--) {
        entries.add(
            new Entry(in.readText(), in.readText(), in.readVarInt(true), in.readVarInt(true)));
      }
      return entries;
    } catch (IndexOutOfBoundsException | IllegalStateException | KryoException e) {
      throw CodecFailure.corrupt("the table of references is malformed");
    }
  }

  private static StreamCursor annotationOfRoot(byte[] bytes, int root) {
    StreamCursor cursor = new StreamCursor(bytes, root);
    byte code = cursor.readByte();
    StreamCursor.check(code == TC_OBJECT || code == TC_ARRAY);
    cursor.readUpToAnnotation(cursor.readByte());
    return cursor;
  }
}
