package dev.baton.tomcat.internal.gate;

import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.catalina.util.ServerInfo;
import org.apache.coyote.AbstractProcessor;
import org.apache.coyote.ActionCode;
import org.apache.coyote.ActionHook;
import org.apache.coyote.OutputBuffer;
import org.apache.coyote.Request;
import org.apache.coyote.Response;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

/** The private members of Tomcat's connectors that the gate needs. */
public final class CoyoteInternals {

  /** A class of its own, so that {@link #verify} can report a failure to find them. */
  private static final class Members {
    static final VarHandle HOOK = field(Response.class, "hook", ActionHook.class);
    static final VarHandle REQUEST_HOOK = field(Request.class, "hook", ActionHook.class);
    static final VarHandle BUFFER = field(Response.class, "outputBuffer", OutputBuffer.class);
    static final VarHandle TRAILERS =
        field(Response.class, "trailerFieldsSupplier", Supplier.class);
    static final VarHandle SOCKET =
        field(AbstractProcessor.class, "socketWrapper", SocketWrapperBase.class);
    static final MethodHandle PREPARE = method(AbstractProcessor.class, "prepareResponse");

    private static VarHandle field(Class<?> owner, String name, Class<?> type) {
      try {
        return lookupIn(owner).findVarHandle(owner, name, type);
      } catch (ReflectiveOperationException e) {
        throw unsupported(owner.getName() + " has no accessible field " + name, e);
      }
    }

    private static MethodHandle method(Class<?> owner, String name) {
      try {
        return lookupIn(owner).findVirtual(owner, name, MethodType.methodType(void.class));
      } catch (ReflectiveOperationException e) {
        throw unsupported(owner.getName() + " has no accessible method " + name, e);
      }
    }

    private static MethodHandles.Lookup lookupIn(Class<?> owner) throws IllegalAccessException {
      return MethodHandles.privateLookupIn(owner, MethodHandles.lookup());
    }
  }

  private CoyoteInternals() {}

  /**
   * Checks that this Tomcat has the members, and that a response's output goes through them.
   *
   * @throws IllegalStateException if it does not
   */
  public static void verify() {
    List<String> seen = new ArrayList<>();
    try {
      Response response = new Response();
      response.setRequest(new Request());
      redirect(response, (code, parameter) -> seen.add(code.name()), recorder(seen));
      response.action(ActionCode.COMMIT, null);
      response.doWrite(ByteBuffer.allocate(1));
      response.action(ActionCode.CLOSE, null);
    } catch (IOException | RuntimeException | LinkageError e) {
      throw e.getCause() instanceof IllegalStateException cause
          ? cause
          : unsupported("a trial response failed with " + e, e);
    }
    if (!seen.equals(List.of("COMMIT", "write", "CLOSE"))) {
      throw unsupported("a trial response was seen as " + seen, null);
    }
  }

  private static OutputBuffer recorder(List<String> seen) {
    return new OutputBuffer() {
      @Override
      public int doWrite(ByteBuffer chunk) {
        seen.add("write");
        return 0;
      }

      @Override
      public long getBytesWritten() {
        return 0;
      }
    };
  }

  static IllegalStateException unsupported(String reason, @Nullable Throwable cause) {
    return new IllegalStateException(
        ("Baton cannot hold responses until they are replicated on %s, because %s. Use a Tomcat"
                + " version that this release of Baton supports, or a newer Baton.")
            .formatted(ServerInfo.getServerInfo(), reason),
        cause);
  }

  static @Nullable ActionHook hook(Response response) {
    return (ActionHook) Members.HOOK.getVolatile(response);
  }

  static OutputBuffer buffer(Response response) {
    return (OutputBuffer) Members.BUFFER.get(response);
  }

  /**
   * Runs twice for each request. Other threads learn of the request later, so it needs no fence.
   */
  static void redirect(Response response, ActionHook hook, OutputBuffer buffer) {
    Members.BUFFER.set(response, buffer);
    Members.HOOK.setRelease(response, hook);
    Members.REQUEST_HOOK.setRelease(response.getRequest(), hook);
  }

  /** Unlike Tomcat's setter, this works on a committed response. */
  static void setTrailers(Response response, @Nullable Supplier<Map<String, String>> trailers) {
    Members.TRAILERS.set(response, trailers);
  }

  static @Nullable SocketWrapperBase<?> socket(AbstractProcessor processor) {
    return (SocketWrapperBase<?>) Members.SOCKET.getVolatile(processor);
  }

  /**
   * Writes the headers. Tomcat's {@code COMMIT} action would skip a response that is marked as
   * committed, and the mark cannot be lifted while the application may be looking at it.
   */
  static void writeHeaders(AbstractProcessor processor) throws IOException {
    try {
      Members.PREPARE.invokeExact(processor);
    } catch (IOException | RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IOException(e);
    }
  }
}
