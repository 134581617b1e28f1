package dev.baton.core.internal.codec.schema;

import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.CodecFailure;
import java.util.ArrayList;
import java.util.List;

/** The name, serialVersionUID and fields of one class of a hierarchy, as in a descriptor. */
public record ClassLayout(String className, long uid, List<SerialField> fields) {
  /** A field's name and its JVM type code, which is {@code L} for every reference. */
  public record SerialField(String name, char code) {
    public static final char REFERENCE = 'L';
  }

  /** The most fields that a class file can declare. */
  private static final int MAX_FIELDS = 0xFFFF;

  public static ClassLayout read(BoundedInput in) {
    String className = in.readText();
    long uid = in.readVarLong(false);
    int count = in.readCount(2);
    if (count > MAX_FIELDS) {
      throw CodecFailure.corrupt("a class has too many fields");
    }
    List<SerialField> fields = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      SerialField field = new SerialField(in.readText(), (char) in.readByteUnsigned());
      if ("ZBCSIJFDL".indexOf(field.code()) < 0) {
        throw CodecFailure.corrupt("unknown field type");
      }
      fields.add(field);
    }
    return new ClassLayout(className, uid, fields);
  }

  void write(Output out) {
    out.writeString(className);
    out.writeVarLong(uid, false);
    out.writeVarInt(fields.size(), true);
    for (SerialField field : fields) {
      out.writeString(field.name());
      out.writeByte(field.code());
    }
  }

  /** Returns the index of the named field, or -1. */
  public int indexOf(String name) {
    for (int i = 0; i < fields.size(); i++) {
      if (fields.get(i).name().equals(name)) {
        return i;
      }
    }
    return -1;
  }
}
