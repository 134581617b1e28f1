package dev.baton.core.internal.codec.graph;

import dev.baton.core.internal.codec.io.BoundedOutput;
import dev.baton.core.internal.codec.schema.ClassLayout.SerialField;
import dev.baton.core.internal.codec.schema.ClassSchema;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;

/** Writes the fields of an application's class that has no hooks, in the descriptor's order. */
final class ObjectWriter implements TypeSerializer.Writer<Object> {
  /** The fields that can hold something other than a primitive or a string. */
  final Field[] objectFields;

  private final Field[] fields;
  private final char[] codes;

  ObjectWriter(ClassSchema schema) {
    List<Field> all = new ArrayList<>();
    StringBuilder allCodes = new StringBuilder();
    for (ClassSchema.Level level : schema.levels) {
      for (SerialField field : level.layout().fields()) {
        all.add(level.fields().get(field.name()));
        allCodes.append(field.code());
      }
    }
    fields = all.toArray(new Field[0]);
    codes = allCodes.toString().toCharArray();
    objectFields =
        all.stream()
            .filter(field -> !field.getType().isPrimitive() && field.getType() != String.class)
            .toArray(Field[]::new);
  }

  @Override
  public void write(GraphWriter graph, BoundedOutput out, Object value) {
    try {
      for (int i = 0; i < fields.length; i++) {
        Field field = fields[i];
        switch (codes[i]) {
          case 'Z' -> out.writeBoolean(field.getBoolean(value));
          case 'B' -> out.writeByte(field.getByte(value));
          case 'C' -> out.writeChar(field.getChar(value));
          case 'S' -> out.writeShort(field.getShort(value));
          case 'I' -> out.writeVarInt(field.getInt(value), false);
          case 'J' -> out.writeVarLong(field.getLong(value), false);
          case 'F' -> out.writeFloat(field.getFloat(value));
          case 'D' -> out.writeDouble(field.getDouble(value));
          default -> graph.write(field.get(value));
        }
      }
    } catch (IllegalAccessException e) {
      throw FallbackException.INSTANCE;
    }
  }
}
