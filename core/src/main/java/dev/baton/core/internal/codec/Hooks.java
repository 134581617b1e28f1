package dev.baton.core.internal.codec;

import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the methods and the constructor through which Java serialization enters a class. */
final class Hooks {
  /**
   * Exported by {@code jdk.unsupported} for serialization libraries; javac warns if it is named.
   */
  private static final String REFLECTION_FACTORY = "sun.reflect.ReflectionFactory";

  private static final Set<String> NAMES =
      Set.of(
          "writeObject",
          "readObject",
          "readObjectNoData",
          "writeReplace",
          "readResolve",
          "writeExternal",
          "readExternal",
          "validateObject",
          "<clinit>");

  private Hooks() {}

  static @Nullable Method writeObject(Class<?> level) {
    return privateMethod(level, "writeObject", ObjectOutputStream.class);
  }

  static @Nullable Method readObject(Class<?> level) {
    return privateMethod(level, "readObject", ObjectInputStream.class);
  }

  static @Nullable Method readObjectNoData(Class<?> level) {
    return privateMethod(level, "readObjectNoData");
  }

  static @Nullable MethodHandle writeReplace(Class<?> type) throws ReflectiveOperationException {
    return (MethodHandle) askJdk("writeReplaceForSerialization", type);
  }

  static @Nullable MethodHandle readResolve(Class<?> type) throws ReflectiveOperationException {
    return (MethodHandle) askJdk("readResolveForSerialization", type);
  }

  /** Makes an instance by running only the constructor of the first class not Serializable. */
  static @Nullable Constructor<?> constructor(Class<?> type) throws ReflectiveOperationException {
    return (Constructor<?>) askJdk("newConstructorForSerialization", type);
  }

  /** The class of the innermost hook that was running when {@code failure} was thrown. */
  static @Nullable String culprit(Throwable failure) {
    for (StackTraceElement frame : failure.getStackTrace()) {
      String name = frame.getClassName();
      if (name.equals(AttributeCodec.class.getName())) {
        break;
      }
      if (NAMES.contains(frame.getMethodName()) && !name.startsWith("java.io.Object")) {
        return name;
      }
    }
    return null;
  }

  private static @Nullable Object askJdk(String question, Class<?> type)
      throws ReflectiveOperationException {
    Class<?> factory = Class.forName(REFLECTION_FACTORY);
    Object instance = factory.getMethod("getReflectionFactory").invoke(null);
    return factory.getMethod(question, Class.class).invoke(instance, type);
  }

  private static @Nullable Method privateMethod(Class<?> type, String name, Class<?>... params) {
    try {
      Method method = type.getDeclaredMethod(name, params);
      int modifiers = method.getModifiers();
      boolean isHook =
          Modifier.isPrivate(modifiers)
              && !Modifier.isStatic(modifiers)
              && method.getReturnType() == void.class;
      return isHook ? method : null;
    } catch (NoSuchMethodException e) {
      return null;
    }
  }
}
