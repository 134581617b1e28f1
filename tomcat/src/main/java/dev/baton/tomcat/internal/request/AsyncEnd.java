package dev.baton.tomcat.internal.request;

import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;

/**
 * Covers the end of an asynchronous request, which passes no valve. It is the first of the
 * application's listeners, and so the last to be notified.
 */
final class AsyncEnd implements ServletRequestListener {
  @Override
  public void requestDestroyed(ServletRequestEvent event) {
    Exchange exchange = Exchange.ofAsync(event.getServletRequest());
    // With fireRequestListenersOnForwards, a mere forward is announced too, with its own request.
    if (exchange != null && event.getServletRequest() == exchange.request.getRequest()) {
      exchange.finish();
    }
  }
}
