package dev.baton.tomcat.internal.catalina;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import org.apache.catalina.connector.Request;
import org.apache.catalina.session.ManagerBase;
import org.apache.tomcat.util.IntrospectionUtils;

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
}
