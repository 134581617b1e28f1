package dev.baton.tomcat.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.baton.runtime.internal.node.Application;
import dev.baton.runtime.internal.status.NodeStatus;
import dev.baton.runtime.internal.status.StatusResponse;
import dev.baton.runtime.internal.status.StatusRoutes;
import dev.baton.tomcat.internal.request.RequestInterceptor;
import java.io.IOException;
import java.util.function.Function;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.jspecify.annotations.Nullable;

/** Answers the requests for an application's status routes. */
public final class StatusInterceptor implements RequestInterceptor {
  private final StatusRoutes routes;
  private final Function<Request, @Nullable StatusResponse> accessCheck;

  public StatusInterceptor(
      Context context, NodeStatus node, Application application, String routeSuffix) {
    String role = application.settings().status().role();
    String jvmRoute = routeSuffix.isEmpty() ? null : routeSuffix.substring(1);
    this.routes = new StatusRoutes(node, application, context.getPath(), jvmRoute);
    this.accessCheck =
        role == null ? LoopbackCheck::rejection : new RoleCheck(context, role)::rejection;
  }

  @Override
  public boolean intercept(Request request, Response response) throws IOException {
    String path = request.getDecodedRequestURI();
    // The connector may have rejected the request already.
    if (!routes.contains(path) || response.isError()) {
      return false;
    }
    StatusResponse result =
        routes.respond(request.getMethod(), path, () -> accessCheck.apply(request));
    byte[] body = result.body().getBytes(UTF_8);
    // Not sendError, which would run the application's error page.
    response.setStatus(result.status());
    result.headers().forEach(response::setHeader);
    response.setContentType(result.type());
    response.setContentLength(body.length);
    if (!request.getMethod().equals("HEAD")) {
      response.getOutputStream().write(body);
    }
    return true;
  }
}
