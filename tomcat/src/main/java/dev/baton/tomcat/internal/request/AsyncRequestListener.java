package dev.baton.tomcat.internal.request;

import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;

/**
 * Covers the end of an asynchronous request, which passes no valve. It is the first of the
 * application's listeners, and so the last to be notified.
 */
final class AsyncRequestListener implements ServletRequestListener {
  @Override
  public void requestDestroyed(ServletRequestEvent event) {
    ReplicatedRequest replicated = ReplicatedRequest.ofAsync(event.getServletRequest());
    // With fireRequestListenersOnForwards, a mere forward is announced too, with its own request.
    if (replicated != null && event.getServletRequest() == replicated.request.getRequest()) {
      replicated.finish();
    }
  }
}
