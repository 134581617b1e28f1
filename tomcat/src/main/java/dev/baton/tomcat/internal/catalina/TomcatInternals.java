package dev.baton.tomcat.internal.catalina;

import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.apache.catalina.Session;
import org.apache.catalina.connector.Request;
import org.apache.catalina.session.ManagerBase;
import org.apache.tomcat.util.IntrospectionUtils;
import org.jspecify.annotations.Nullable;

/** What Baton needs from Tomcat, but cannot get through a supported interface. */
public final class TomcatInternals {
  /** The attributes that every manager has, which differ between Tomcat's versions. */
  public static final List<String> MANAGER_ATTRIBUTES =
      Arrays.stream(ManagerBase.class.getMethods())
          .filter(method -> method.getParameterCount() == 1)
          .map(Method::getName)
          .filter(name -> name.startsWith("set"))
          .map(name -> Character.toLowerCase(name.charAt(3)) + name.substring(4))
          .toList();

  private static final VarHandle REQUEST_SESSION = requestSessionField();

  private TomcatInternals() {}

  /** Calls a setter of {@code ManagerBase} as Tomcat's digester does, and says if that worked. */
  public static boolean setManagerAttribute(ManagerBase manager, String name, String value) {
    return MANAGER_ATTRIBUTES.contains(name)
        && IntrospectionUtils.setProperty(manager, name, value, false);
  }

  /**
   * Whether a valve has replaced the client's address. RemoteIpValve removes the header that it has
   * used, and accepts a claim of 127.0.0.1 from a client with a private address. The text then
   * equals the connector's, and only the string's identity shows the difference.
   */
  @SuppressWarnings("ReferenceEquality")
  public static boolean isRemoteAddressReplaced(Request request) {
    return request.getRemoteAddr() != request.getCoyoteRequest().remoteAddr().toString();
  }

  /** Returns the request's session. Tomcat's getters would look it up, and so keep it alive. */
  public static @Nullable Session sessionIfAccessed(Request request) {
    return (Session) REQUEST_SESSION.get(request);
  }

  private static VarHandle requestSessionField() {
    try {
      return MethodHandles.privateLookupIn(Request.class, MethodHandles.lookup())
          .findVarHandle(Request.class, "session", Session.class);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Baton does not support this version of Tomcat", e);
    }
  }

  /** Whether Tomcat is looking up a session only to choose among an application's versions. */
  public static boolean isVersionProbe() {
    return isOnStack(
        frame ->
            frame.getClassName().equals("org.apache.catalina.connector.CoyoteAdapter")
                && frame.getMethodName().equals("postParseRequest"));
  }

  /** What has called a session's {@code access()}, which decides when the access ends. */
  public enum AccessSource {
    /** A request. Tomcat ends the access when it recycles the request, on any thread. */
    REQUEST,
    /**
     * An asynchronous task that has kept the request of a cross-context dispatch. Tomcat ends that
     * request's access when the dispatch returns, which it has already done.
     */
    FINISHED_DISPATCH,
    /** A running cross-context dispatch, which ends the access on the same thread. */
    DISPATCH,
    /** A session accessor, which does so too. */
    ACCESSOR
  }

  public static AccessSource accessSource() {
    String caller =
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .map(StackFrame::getClassName)
                        .filter(name -> !name.startsWith("dev.baton.tomcat."))
                        .findFirst())
            .orElse("");
    if (caller.equals(Request.class.getName())) {
      return AccessSource.REQUEST;
    }
    if (!caller.equals("org.apache.catalina.core.ApplicationHttpRequest")) {
      return AccessSource.ACCESSOR;
    }
    return isOnStack(
            frame -> frame.getClassName().equals("org.apache.catalina.core.ApplicationDispatcher"))
        ? AccessSource.DISPATCH
        : AccessSource.FINISHED_DISPATCH;
  }

  private static boolean isOnStack(Predicate<StackFrame> test) {
    return StackWalker.getInstance().walk(frames -> frames.anyMatch(test));
  }
}
