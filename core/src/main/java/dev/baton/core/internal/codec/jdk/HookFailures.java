package dev.baton.core.internal.codec.jdk;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds out from a stack trace which application class made a Java object stream fail. */
public final class HookFailures {
  private static final Set<String> HOOKS =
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

  private HookFailures() {}

  /**
   * Returns the class of the innermost hook that was running when {@code failure} was thrown. The
   * search ends at the method that started the stream, because its caller may be a hook too.
   */
  public static @Nullable String failedClass(Throwable failure, Class<?> caller, String method) {
    for (StackTraceElement frame : failure.getStackTrace()) {
      String name = frame.getClassName();
      if (name.equals(caller.getName()) && frame.getMethodName().equals(method)) {
        break;
      }
      if (HOOKS.contains(frame.getMethodName()) && !name.startsWith("java.io.Object")) {
        return name;
      }
    }
    return null;
  }
}
