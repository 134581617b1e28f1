package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.io.Output;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one class of an object's hierarchy contributes to the bytes, as its writer knew it. */
record Layer(String className, long uid, List<Slot> slots) {
  /** A field's name and the JVM's letter for its type, with {@code L} for every reference. */
  record Slot(String name, char code) {
    static final char REFERENCE = 'L';

    @Nullable Object read(GraphReader graph, Source in) {
      return switch (code) {
        case 'Z' -> in.readBoolean();
        case 'B' -> in.readByte();
        case 'C' -> in.readChar();
        case 'S' -> in.readShort();
        case 'I' -> in.readVarInt(false);
        case 'J' -> in.readVarLong(false);
        case 'F' -> in.readFloat();
        case 'D' -> in.readDouble();
        default -> graph.read();
      };
    }
  }

  /** The most fields that a class file can declare. */
  private static final int MAX_SLOTS = 0xFFFF;

  static Layer read(Source in) {
    String className = in.readText();
    long uid = in.readVarLong(false);
    int count = in.readCount(2);
    if (count > MAX_SLOTS) {
      throw Refusal.corrupt("a class has too many fields");
    }
    List<Slot> slots = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Slot slot = new Slot(in.readText(), (char) in.readByteUnsigned());
      if ("ZBCSIJFDL".indexOf(slot.code()) < 0) {
        throw Refusal.corrupt("a field's type is unknown");
      }
      slots.add(slot);
    }
    return new Layer(className, uid, slots);
  }

  void write(Output out) {
    out.writeString(className);
    out.writeVarLong(uid, false);
    out.writeVarInt(slots.size(), true);
    for (Slot slot : slots) {
      out.writeString(slot.name());
      out.writeByte(slot.code());
    }
  }

  /** Returns the index of the named slot, or -1. */
  int indexOf(String name) {
    for (int i = 0; i < slots.size(); i++) {
      if (slots.get(i).name().equals(name)) {
        return i;
      }
    }
    return -1;
  }

  @Nullable Object[] readValues(GraphReader graph, Source in) {
    // Grows with what is really there: a descriptor can claim many fields for each nested object.
    List<@Nullable Object> values = new ArrayList<>();
    for (Slot slot : slots) {
      values.add(slot.read(graph, in));
    }
    return values.toArray();
  }
}
