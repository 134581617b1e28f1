package dev.baton.tomcat.internal.request;

import dev.baton.core.internal.attribute.CommitScope;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/**
 * Covers the two pages that Tomcat finishes by itself, past the gate: an error page, and the FORM
 * login page, which it hands the bare response.
 */
public final class DispatchFilter implements Filter {
  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    ReplicatedRequest replicated = ReplicatedRequest.of(request);
    boolean gated = GatedResponse.isGated(response);
    if (replicated == null || (gated && request.getDispatcherType() != DispatcherType.ERROR)) {
      chain.doFilter(request, response);
      if (response instanceof GatedResponse bare && !request.isAsyncStarted()) {
        bare.endForward();
      }
      return;
    }
    try {
      chain.doFilter(
          request,
          !gated && response instanceof HttpServletResponse http
              ? new GatedResponse(http, replicated)
              : response);
    } finally {
      replicated.replicate(CommitScope.ALL);
    }
  }
}
