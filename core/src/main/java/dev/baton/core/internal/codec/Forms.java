package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.GraphReader.Missing;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the form for a class, or for a descriptor. The caches belong to the application's codec,
 * and go when it goes.
 */
final class Forms {
  private static final byte OBJECT = 0;
  private static final byte ENUM = 1;
  private static final byte ARRAY = 2;

  private static final Map<Integer, Form> BUILT_IN =
      Stream.of(ValueForms.all(), ArrayForms.all(), CollectionForms.all())
          .flatMap(List::stream)
          .collect(Collectors.toUnmodifiableMap(form -> form.code, form -> form));
  private static final @Nullable Form[] BY_CODE = new Form[Form.REPEATED];

  static {
    BUILT_IN.forEach((code, form) -> BY_CODE[code] = form);
  }

  private final ClassLoader loader;
  private final Map<Class<?>, Optional<Form>> byClass = new ConcurrentHashMap<>();
  private final Map<Class<?>, ClassPlan> plans = new ConcurrentHashMap<>();

  Forms(ClassLoader loader) {
    this.loader = loader;
    BUILT_IN.values().forEach(form -> byClass.put(form.type, Optional.of(form)));
  }

  static Form builtIn(int code) {
    Form form = code >= 0 && code < BY_CODE.length ? BY_CODE[code] : null;
    if (form == null) {
      throw Refusal.corrupt("a class code is unknown");
    }
    return form;
  }

  /** Returns null for a class that needs Java serialization. */
  @Nullable Form toWrite(Class<?> type) {
    Optional<Form> form = byClass.get(type);
    if (form == null) {
      // Not computeIfAbsent: looking at a class runs its initialiser, which may use the codec.
      Optional<Form> made = Optional.ofNullable(make(type));
      Optional<Form> earlier = byClass.putIfAbsent(type, made);
      form = earlier == null ? made : earlier;
    }
    return form.orElse(null);
  }

  private @Nullable Form make(Class<?> type) {
    if (type.isArray()) {
      return Form.described(
          type,
          descriptor(type, ARRAY, new byte[0]),
          (graph, out, value) -> ArrayForms.writeObjects(graph, out, (Object[]) value),
          (graph, in) -> readArray(graph, in, type));
    }
    if (type.isEnum()) {
      return Form.described(
          type,
          descriptor(type, ENUM, new byte[0]),
          (graph, out, value) -> out.writeString(((Enum<?>) value).name()),
          (graph, in) -> constant(type, in.readText()));
    }
    if (type != Enum.class && Enum.class.isAssignableFrom(type)) {
      return toWrite(type.getSuperclass());
    }
    ClassPlan plan;
    try {
      plan = plan(type);
    } catch (Refusal e) {
      return null;
    }
    if (!plan.isPlain()) {
      return null;
    }
    return Form.described(
        type,
        descriptor(type, OBJECT, plan.layoutBytes()),
        (graph, out, value) -> plan.write(graph, out, value),
        ObjectReader.bind(plan, plan.layout()));
  }

  private ClassPlan plan(Class<?> type) {
    ClassPlan plan = plans.get(type);
    if (plan == null) {
      plan = ClassPlan.of(type);
      plans.put(type, plan);
    }
    return plan;
  }

  private static byte[] descriptor(Class<?> type, byte kind, byte[] layout) {
    Output out = new Output(128, -1);
    out.writeString(type.getName());
    out.writeByte(kind);
    out.writeBytes(layout);
    return out.toBytes();
  }

  /** Reads a descriptor, and matches it with the class as it is here. */
  Form toRead(Source in, Guard guard) {
    String name = in.readText();
    byte kind = in.readByte();
    if (kind != OBJECT && kind != ENUM && kind != ARRAY) {
      throw Refusal.corrupt("a kind of class is unknown");
    }
    try {
      Class<?> type = load(name, guard);
      if (type == null) {
        return missing(name, kind, in, guard);
      }
      if (type.isArray() != (kind == ARRAY) || type.isEnum() != (kind == ENUM)) {
        throw Refusal.incompatible(type, "it has changed between class and enum");
      }
      Form own = toWrite(type);
      if (kind == OBJECT) {
        ClassPlan plan = plan(type);
        if (own == null || !in.skipIfNext(plan.layoutBytes())) {
          return Form.readOnly(type, ObjectReader.bind(plan, readLayout(in, guard)));
        }
      }
      if (own == null || own.code != Form.DESCRIBED) {
        throw Refusal.corrupt("a built-in class is described");
      }
      return own;
    } catch (LinkageError e) {
      throw Refusal.failed(name, e);
    }
  }

  private Form missing(String name, byte kind, Source in, Guard guard) {
    Missing missing = new Missing(name);
    List<Layer> layout = kind == OBJECT ? readLayout(in, guard) : List.of();
    return Form.readOnly(
        Object.class,
        (graph, source) -> {
          switch (kind) {
            case ENUM -> source.readText();
            case ARRAY -> readArray(graph, source, Object[].class);
            default -> layout.forEach(layer -> layer.readValues(graph, source));
          }
          return missing;
        });
  }

  /** Checks each class that is named, as Java does even for one that is no superclass any more. */
  private List<Layer> readLayout(Source in, Guard guard) {
    int count = in.readCount(1);
    if (count > Limits.MAX_KRYO_DEPTH) {
      throw Refusal.corrupt("a class has too many superclasses");
    }
    List<Layer> layout = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Layer layer = Layer.read(in);
      Class<?> type = load(layer.className(), guard);
      if (type != null && Serializable.class.isAssignableFrom(type) && !type.isRecord()) {
        long uid = ObjectStreamClass.lookup(type).getSerialVersionUID();
        if (uid != layer.uid()) {
          throw Refusal.incompatible(
              type, "its serialVersionUID was " + layer.uid() + " and is " + uid + " here");
        }
      }
      layout.add(layer);
    }
    return layout;
  }

  private @Nullable Class<?> load(String name, Guard guard) {
    try {
      Class<?> type = Class.forName(name, false, loader);
      guard.checkClass(type);
      return type;
    } catch (ClassNotFoundException e) {
      return null;
    }
  }

  private static Object readArray(GraphReader graph, Source in, Class<?> type) {
    int length = ArrayForms.readLength(graph, in, type);
    Object[] array = (Object[]) Array.newInstance(type.getComponentType(), length);
    Missing missing = graph.readAll(array);
    return missing == null ? array : missing;
  }

  @SuppressWarnings({"unchecked", "rawtypes"}) // No type argument can name an unknown enum.
  private static Object constant(Class<?> type, String name) {
    try {
      return Enum.valueOf((Class) type, name);
    } catch (IllegalArgumentException e) {
      throw new Refusal("enum " + type.getName() + " lacks a constant that was stored", e);
    }
  }
}
