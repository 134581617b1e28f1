package dev.baton.core.internal.codec.schema;

import com.esotericsoftware.kryo.io.Output;
import dev.baton.core.internal.codec.io.CodecFailure;
import dev.baton.core.internal.codec.io.Limits;
import dev.baton.core.internal.codec.schema.ClassLayout.SerialField;
import java.io.Externalizable;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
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
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An application's class or record as Java serialization sees it: its fields, its constructor and
 * its hooks, which are the methods such as {@code readObject} that customise serialization.
 */
public final class ClassSchema {
  /** One Serializable class of the hierarchy. serialPersistentFields can name absent fields. */
  public record Level(
      Class<?> type,
      ClassLayout layout,
      Map<String, Field> fields,
      @Nullable Method readObject,
      @Nullable Method readObjectNoData) {}

  /** Exported for serialization libraries, but javac warns if source code refers to it. */
  private static final String REFLECTION_FACTORY = "sun.reflect.ReflectionFactory";

  public final Class<?> type;

  /** The topmost superclass comes first. */
  public final List<Level> levels = new ArrayList<>();

  public final Constructor<?> constructor;
  public final @Nullable MethodHandle readResolve;

  /** The layouts of all levels, encoded as in a descriptor. */
  public final byte[] layoutBytes;

  private boolean plain;

  /** Initialises the class. Throws if the Kryo format cannot rebuild its instances. */
  public static ClassSchema of(Class<?> type) {
    if (!Serializable.class.isAssignableFrom(type)) {
      throw CodecFailure.incompatible(type, "it is not Serializable");
    }
    if (Externalizable.class.isAssignableFrom(type)) {
      throw CodecFailure.incompatible(type, "it has become Externalizable");
    }
    if (Modifier.isAbstract(type.getModifiers())
        || Enum.class.isAssignableFrom(type)
        || isJdk(type)
        || type.isHidden()
        || Proxy.isProxyClass(type)) {
      throw CodecFailure.incompatible(type, "it is not a concrete class of the application");
    }
    try {
      return new ClassSchema(type);
    } catch (ReflectiveOperationException e) {
      throw CodecFailure.failed(type.getName(), e);
    }
  }

  private ClassSchema(Class<?> type) throws ReflectiveOperationException {
    this.type = type;
    readResolve = (MethodHandle) reflectionFactory("readResolveForSerialization", type);
    plain = readResolve == null && reflectionFactory("writeReplaceForSerialization", type) == null;
    for (Class<?> c = type; Serializable.class.isAssignableFrom(c); c = c.getSuperclass()) {
      levels.add(0, level(c));
    }
    // For a class, this runs only the constructor of the first superclass that is not Serializable.
    Constructor<?> found =
        type.isRecord()
            ? open(canonical(type))
            : (Constructor<?>) reflectionFactory("newConstructorForSerialization", type);
    if (found == null) {
      throw CodecFailure.incompatible(type, "it has no valid constructor");
    }
    constructor = found;
    plain &= levels.size() <= Limits.MAX_KRYO_DEPTH;

    Output out = new Output(128, -1);
    out.writeVarInt(levels.size(), true);
    levels.forEach(level -> level.layout().write(out));
    layoutBytes = out.toBytes();
  }

  private Level level(Class<?> c) {
    ObjectStreamClass stream = ObjectStreamClass.lookup(c);
    List<SerialField> fields = new ArrayList<>();
    Map<String, Field> found = new TreeMap<>();
    for (ObjectStreamField serial : stream.getFields()) {
      char code = serial.isPrimitive() ? serial.getTypeCode() : SerialField.REFERENCE;
      fields.add(new SerialField(serial.getName(), code));
      Field field = declaredField(c, serial.getName());
      if (field != null
          && field.getType() == serial.getType()
          && !Modifier.isStatic(field.getModifiers())) {
        found.put(serial.getName(), open(field));
      }
    }
    ClassLayout layout = new ClassLayout(c.getName(), stream.getSerialVersionUID(), fields);
    plain &= found.size() == fields.size();
    if (c.isRecord()) {
      return new Level(c, layout, found, null, null);
    }
    Method readObject = hook(c, "readObject", ObjectInputStream.class);
    Method noData = hook(c, "readObjectNoData");
    plain &=
        readObject == null
            && noData == null
            && hook(c, "writeObject", ObjectOutputStream.class) == null
            && declaredField(c, "serialPersistentFields") == null;
    return new Level(
        c,
        layout,
        found,
        readObject == null ? null : open(readObject),
        noData == null ? null : open(noData));
  }

  /** Whether the class uses only default serialization, so that the Kryo format can write it. */
  public boolean isPlain() {
    return plain;
  }

  public List<ClassLayout> layouts() {
    return levels.stream().map(Level::layout).toList();
  }

  /** Returns the method if it has the signature that makes Java serialization call it. */
  private static @Nullable Method hook(Class<?> level, String name, Class<?>... parameters) {
    try {
      Method method = level.getDeclaredMethod(name, parameters);
      int modifiers = method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC);
      return modifiers == Modifier.PRIVATE && method.getReturnType() == void.class ? method : null;
    } catch (NoSuchMethodException e) {
      return null;
    }
  }

  private static @Nullable Object reflectionFactory(String method, Class<?> type)
      throws ReflectiveOperationException {
    Class<?> factory = Class.forName(REFLECTION_FACTORY);
    Object instance = factory.getMethod("getReflectionFactory").invoke(null);
    return factory.getMethod(method, Class.class).invoke(instance, type);
  }

  /** Rejects JDK classes even if {@code --add-opens} opens them: another node may lack the flag. */
  private <T extends AccessibleObject & Member> T open(T member) {
    Class<?> owner = member.getDeclaringClass();
    if (isJdk(owner) || !member.trySetAccessible()) {
      throw CodecFailure.incompatible(
          type, "only Java serialization can access " + owner.getName());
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
