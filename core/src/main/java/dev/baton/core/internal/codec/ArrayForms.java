package dev.baton.core.internal.codec;

import java.lang.reflect.Array;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Arrays. Those of primitives have class codes 30 to 37, for good. */
final class ArrayForms {
  private ArrayForms() {}

  static List<Form> all() {
    return List.of(
        form(30, byte[].class, Sink::writeBytes, Source::readBytes),
        form(31, boolean[].class, (o, a) -> o.writeBooleans(a, 0, a.length), Source::readBooleans),
        form(32, char[].class, (o, a) -> o.writeChars(a, 0, a.length), Source::readChars),
        form(33, short[].class, (o, a) -> o.writeShorts(a, 0, a.length), Source::readShorts),
        form(34, int[].class, (o, a) -> o.writeInts(a, 0, a.length), Source::readInts),
        form(35, long[].class, (o, a) -> o.writeLongs(a, 0, a.length), Source::readLongs),
        form(36, float[].class, (o, a) -> o.writeFloats(a, 0, a.length), Source::readFloats),
        form(37, double[].class, (o, a) -> o.writeDoubles(a, 0, a.length), Source::readDoubles));
  }

  private static <T> Form form(
      int code, Class<T> type, BiConsumer<Sink, T> writer, BiFunction<Source, Integer, T> reader) {
    long elementBytes = Guard.elementBytes(type.getComponentType());
    return Form.builtIn(
        code,
        type,
        (graph, out, array) -> {
          int length = Array.getLength(array);
          out.expect(length * elementBytes);
          out.writeVarInt(length, true);
          writer.accept(out, array);
        },
        (graph, in) -> reader.apply(in, readLength(graph, in, type)));
  }

  static void writeObjects(GraphWriter graph, Sink out, @Nullable Object[] values) {
    out.expect(values.length);
    out.writeVarInt(values.length, true);
    for (Object value : values) {
      graph.write(value);
    }
  }

  /** Reads the length of an array that the input, the budget and the filters all allow. */
  static int readLength(GraphReader graph, Source in, Class<?> arrayType) {
    Class<?> element = arrayType.getComponentType();
    int length = in.readCount(element.isPrimitive() ? Guard.elementBytes(element) : 1);
    graph.guard().charge(arrayType, length);
    graph.guard().ask(arrayType, length);
    return length;
  }
}
