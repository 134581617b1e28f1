package dev.baton.core.internal.codec.graph;

import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.graph.GraphReader.MissingClass;
import dev.baton.core.internal.codec.graph.TypeSerializer.Reader;
import dev.baton.core.internal.codec.graph.TypeSerializer.Writer;
import dev.baton.core.internal.codec.io.BoundedInput;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.DecodeGuard;
import dev.baton.core.internal.codec.io.Limits;
import dev.baton.core.internal.codec.schema.ClassLayout;
import dev.baton.core.internal.codec.schema.ClassSchema;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds the serializer for a class when writing, and for a class code or descriptor when reading.
 * Thread-safe. Its caches are not static, so they do not keep an undeployed application's classes.
 */
public final class SerializerRegistry {
  // The kinds of descriptor.
  private static final byte OBJECT = 0;
  private static final byte ENUM = 1;
  private static final byte ARRAY = 2;

  final FallbackHistory fallbacks = new FallbackHistory();

  private final ClassLoader loader;
  private final @Nullable TypeSerializer[] byCode = new TypeSerializer[TypeSerializer.REPEATED];
  private final Map<Class<?>, Optional<TypeSerializer>> byClass = new ConcurrentHashMap<>();
  private final Map<Class<?>, ClassSchema> schemas = new ConcurrentHashMap<>();

  public SerializerRegistry(ClassLoader loader, List<TypeSerializer> builtIns) {
    this.loader = loader;
    for (TypeSerializer serializer : builtIns) {
      byCode[serializer.code] = serializer;
      byClass.put(serializer.type, Optional.of(serializer));
    }
  }

  TypeSerializer builtIn(int code) {
    TypeSerializer serializer = code >= 0 && code < byCode.length ? byCode[code] : null;
    if (serializer == null) {
      throw CodecFailure.corrupt("unknown class code");
    }
    return serializer;
  }

  /** Returns null for a class that needs Java serialization. */
  @Nullable TypeSerializer forClass(Class<?> type) {
    Optional<TypeSerializer> serializer = byClass.get(type);
    if (serializer == null) {
      // Not computeIfAbsent: inspecting a class runs its initialiser, which may use the codec.
      Optional<TypeSerializer> created = Optional.ofNullable(create(type));
      Optional<TypeSerializer> earlier = byClass.putIfAbsent(type, created);
      serializer = earlier == null ? created : earlier;
    }
    return serializer.orElse(null);
  }

  private @Nullable TypeSerializer create(Class<?> type) {
    if (type.isArray()) {
      Writer<Object> writer = (graph, out, value) -> graph.writeAll((Object[]) value);
      return described(type, ARRAY, new byte[0], writer, (graph, in) -> readArray(graph, type));
    }
    if (type.isEnum()) {
      Writer<Object> writer = (graph, out, value) -> out.writeString(((Enum<?>) value).name());
      Reader reader = (graph, in) -> constant(type, in.readText());
      return described(type, ENUM, new byte[0], writer, reader);
    }
    if (type != Enum.class && Enum.class.isAssignableFrom(type)) {
      return forClass(type.getSuperclass());
    }
    ClassSchema schema;
    try {
      schema = schema(type);
    } catch (CodecFailure e) {
      return null;
    }
    if (!schema.isPlain()) {
      return null;
    }
    Reader reader = new ObjectReader(schema, schema.layouts());
    return described(type, OBJECT, schema.layoutBytes, new ObjectWriter(schema), reader);
  }

  private ClassSchema schema(Class<?> type) {
    ClassSchema schema = schemas.get(type);
    if (schema == null) {
      schema = ClassSchema.of(type);
      schemas.put(type, schema);
    }
    return schema;
  }

  private static TypeSerializer described(
      Class<?> type, byte kind, byte[] layouts, Writer<Object> writer, Reader reader) {
    Output out = new Output(128, -1);
    out.writeString(type.getName());
    out.writeByte(kind);
    out.writeBytes(layouts);
    return new TypeSerializer(type, TypeSerializer.DESCRIBED, out.toBytes(), writer, reader);
  }

  /** Reads a descriptor, and matches it with the local version of the class. */
  TypeSerializer readDescriptor(BoundedInput in, DecodeGuard guard) {
    String name = in.readText();
    byte kind = in.readByte();
    if (kind != OBJECT && kind != ENUM && kind != ARRAY) {
      throw CodecFailure.corrupt("unknown kind of descriptor");
    }
    try {
      Class<?> type = load(name, guard);
      if (type == null) {
        return forMissingClass(name, kind, in, guard);
      }
      if (type.isArray() != (kind == ARRAY) || type.isEnum() != (kind == ENUM)) {
        throw CodecFailure.incompatible(type, "it has changed between class and enum");
      }
      TypeSerializer local = forClass(type);
      if (kind == OBJECT) {
        ClassSchema schema = schema(type);
        if (local == null || !in.skipIfNext(schema.layoutBytes)) {
          return TypeSerializer.readOnly(type, new ObjectReader(schema, readLayouts(in, guard)));
        }
      }
      if (local == null || local.code != TypeSerializer.DESCRIBED) {
        throw CodecFailure.corrupt("a descriptor names a built-in class");
      }
      return local;
    } catch (LinkageError e) {
      throw CodecFailure.failed(name, e);
    }
  }

  private TypeSerializer forMissingClass(
      String name, byte kind, BoundedInput in, DecodeGuard guard) {
    MissingClass missing = new MissingClass(name);
    List<ClassLayout> layouts = kind == OBJECT ? readLayouts(in, guard) : List.of();
    return TypeSerializer.readOnly(
        Object.class,
        (graph, source) -> {
          switch (kind) {
            case ENUM -> source.readText();
            case ARRAY -> readArray(graph, Object[].class);
            default -> layouts.forEach(graph::readFields);
          }
          return missing;
        });
  }

  /** Like Java, checks the serialVersionUID of every class named, even of a former superclass. */
  private List<ClassLayout> readLayouts(BoundedInput in, DecodeGuard guard) {
    int count = in.readCount(1);
    if (count > Limits.MAX_KRYO_DEPTH) {
      throw CodecFailure.corrupt("a class has too many superclasses");
    }
    List<ClassLayout> layouts = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      ClassLayout layout = ClassLayout.read(in);
      Class<?> type = load(layout.className(), guard);
      if (type != null && Serializable.class.isAssignableFrom(type) && !type.isRecord()) {
        long uid = ObjectStreamClass.lookup(type).getSerialVersionUID();
        if (uid != layout.uid()) {
          throw CodecFailure.incompatible(
              type, "its serialVersionUID was " + layout.uid() + " and is " + uid + " here");
        }
      }
      layouts.add(layout);
    }
    return layouts;
  }

  private @Nullable Class<?> load(String name, DecodeGuard guard) {
    try {
      Class<?> type = Class.forName(name, false, loader);
      guard.checkClass(type);
      return type;
    } catch (ClassNotFoundException e) {
      return null;
    }
  }

  private static Object readArray(GraphReader graph, Class<?> type) {
    int length = graph.readArrayLength(type);
    Object[] array = (Object[]) Array.newInstance(type.getComponentType(), length);
    MissingClass missing = graph.readAll(array);
    return missing == null ? array : missing;
  }

  @SuppressWarnings({"unchecked", "rawtypes"}) // No type argument can name an unknown enum.
  private static Object constant(Class<?> type, String name) {
    try {
      return Enum.valueOf((Class) type, name);
    } catch (IllegalArgumentException e) {
      throw new CodecFailure("enum " + type.getName() + " no longer has the stored constant", e);
    }
  }
}
