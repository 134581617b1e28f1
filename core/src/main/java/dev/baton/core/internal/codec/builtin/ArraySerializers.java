package dev.baton.core.internal.codec.builtin;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.graph.TypeSerializer;
import dev.baton.core.internal.codec.io.DecodeGuard;
import java.lang.reflect.Array;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/** Arrays of primitives. Class codes 30 to 37 are part of the format and must never change. */
public final class ArraySerializers {
  private ArraySerializers() {}

  public static List<TypeSerializer> all() {
    return List.of(
        of(30, byte[].class, Output::writeBytes, Input::readBytes),
        of(31, boolean[].class, (o, a) -> o.writeBooleans(a, 0, a.length), Input::readBooleans),
        of(32, char[].class, (o, a) -> o.writeChars(a, 0, a.length), Input::readChars),
        of(33, short[].class, (o, a) -> o.writeShorts(a, 0, a.length), Input::readShorts),
        of(34, int[].class, (o, a) -> o.writeInts(a, 0, a.length), Input::readInts),
        of(35, long[].class, (o, a) -> o.writeLongs(a, 0, a.length), Input::readLongs),
        of(36, float[].class, (o, a) -> o.writeFloats(a, 0, a.length), Input::readFloats),
        of(37, double[].class, (o, a) -> o.writeDoubles(a, 0, a.length), Input::readDoubles));
  }

  private static <T> TypeSerializer of(
      int code, Class<T> type, BiConsumer<Output, T> writer, BiFunction<Input, Integer, T> reader) {
    long elementBytes = DecodeGuard.elementBytes(type.getComponentType());
    return TypeSerializer.builtIn(
        code,
        type,
        (graph, out, array) -> {
          int length = Array.getLength(array);
          out.checkRoomFor(length * elementBytes);
          out.writeVarInt(length, true);
          writer.accept(out, array);
        },
        (graph, in) -> reader.apply(in, graph.readArrayLength(type)));
  }
}
