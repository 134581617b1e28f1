package dev.baton.core.internal.codec;

import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.Layer.Slot;
import java.io.Externalizable;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An application's class or record as Java serialization sees it, worked out once. */
final class ClassPlan {
  /** One Serializable class of the hierarchy. A name in serialPersistentFields may lack a field. */
  record Level(
      Class<?> type,
      Layer layer,
      Map<String, Field> fields,
      @Nullable Method readObject,
      @Nullable Method readObjectNoData) {}

  final Class<?> type;

  /** The topmost superclass comes first. */
  final List<Level> levels = new ArrayList<>();

  final Constructor<?> constructor;
  final @Nullable MethodHandle readResolve;

  private final Field[] fields;
  private final char[] codes;
  private final byte[] layoutBytes;
  private boolean plain;

  /** Initialises the class. Refuses one whose instances the Kryo path could not rebuild. */
  static ClassPlan of(Class<?> type) {
    if (!Serializable.class.isAssignableFrom(type)) {
      throw Refusal.incompatible(type, "it is not Serializable");
    }
    if (Externalizable.class.isAssignableFrom(type)) {
      throw Refusal.incompatible(type, "it has become Externalizable");
    }
    if (Modifier.isAbstract(type.getModifiers())
        || Enum.class.isAssignableFrom(type)
        || isJdk(type)
        || type.isHidden()
        || Proxy.isProxyClass(type)) {
      throw Refusal.incompatible(type, "it is not a concrete class of the application");
    }
    try {
      return new ClassPlan(type);
    } catch (ReflectiveOperationException e) {
      throw Refusal.failed(type.getName(), e);
    }
  }

  private ClassPlan(Class<?> type) throws ReflectiveOperationException {
    this.type = type;
    readResolve = Hooks.readResolve(type);
    plain = readResolve == null && Hooks.writeReplace(type) == null;
    for (Class<?> c = type; Serializable.class.isAssignableFrom(c); c = c.getSuperclass()) {
      levels.add(0, level(c));
    }
    Constructor<?> found = type.isRecord() ? open(canonical(type)) : Hooks.constructor(type);
    if (found == null) {
      throw Refusal.incompatible(type, "it has no valid constructor");
    }
    constructor = found;
    plain &= levels.size() <= Limits.MAX_KRYO_DEPTH;

    List<Field> all = new ArrayList<>();
    StringBuilder letters = new StringBuilder();
    Output out = new Output(128, -1);
    out.writeVarInt(levels.size(), true);
    for (Level level : levels) {
      level.layer().write(out);
      for (Slot slot : level.layer().slots()) {
        all.add(level.fields().get(slot.name()));
        letters.append(slot.code());
      }
    }
    plain &= all.stream().allMatch(Objects::nonNull);
    fields = all.toArray(new Field[0]);
    codes = letters.toString().toCharArray();
    layoutBytes = out.toBytes();
  }

  private Level level(Class<?> c) {
    ObjectStreamClass stream = ObjectStreamClass.lookup(c);
    List<Slot> slots = new ArrayList<>();
    Map<String, Field> found = new TreeMap<>();
    for (ObjectStreamField serial : stream.getFields()) {
      slots.add(
          new Slot(serial.getName(), serial.isPrimitive() ? serial.getTypeCode() : Slot.REFERENCE));
      Field field = declaredField(c, serial.getName());
      if (field != null
          && field.getType() == serial.getType()
          && !Modifier.isStatic(field.getModifiers())) {
        found.put(serial.getName(), open(field));
      }
    }
    Layer layer = new Layer(c.getName(), stream.getSerialVersionUID(), slots);
    if (c.isRecord()) {
      return new Level(c, layer, found, null, null);
    }
    Method readObject = Hooks.readObject(c);
    Method noData = Hooks.readObjectNoData(c);
    plain &=
        readObject == null
            && noData == null
            && Hooks.writeObject(c) == null
            && declaredField(c, "serialPersistentFields") == null;
    return new Level(
        c,
        layer,
        found,
        readObject == null ? null : open(readObject),
        noData == null ? null : open(noData));
  }

  /** Whether the class leaves everything to the default mechanism, so that we may write it. */
  boolean isPlain() {
    return plain;
  }

  List<Layer> layout() {
    return levels.stream().map(Level::layer).toList();
  }

  byte[] layoutBytes() {
    return layoutBytes;
  }

  void write(GraphWriter graph, Sink out, Object value) {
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
      throw NeedsJava.INSTANCE;
    }
  }

  /** The JDK counts as closed even where a flag has opened it: the next node may lack the flag. */
  private <T extends AccessibleObject & Member> T open(T member) {
    Class<?> owner = member.getDeclaringClass();
    if (isJdk(owner) || !member.trySetAccessible()) {
      throw Refusal.incompatible(type, "only Java serialization can reach " + owner.getName());
    }
    return member;
  }

  private static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }

  private static Constructor<?> canonical(Class<?> type) throws NoSuchMethodException {
    return type.getDeclaredConstructor(
        Arrays.stream(type.getRecordComponents())
            .map(RecordComponent::getType)
            .toArray(Class<?>[]::new));
  }

  private static @Nullable Field declaredField(Class<?> type, String name) {
    try {
      return type.getDeclaredField(name);
    } catch (NoSuchFieldException e) {
      return null;
    }
  }
}
