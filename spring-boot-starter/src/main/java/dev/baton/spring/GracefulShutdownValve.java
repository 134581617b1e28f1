package dev.baton.spring;

import jakarta.servlet.ServletException;
import java.io.IOException;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;

/**
 * Makes Boot's graceful shutdown wait for responses that are held for replication. Boot closes the
 * connections once no servlet is in use and no asynchronous request is in progress, but Baton sends
 * a response after its servlet has returned.
 */
final class GracefulShutdownValve extends ValveBase {
  private final Context context;

  GracefulShutdownValve(Context context) {
    super(true);
    this.context = context;
  }

  @Override
  public void invoke(Request request, Response response) throws IOException, ServletException {
    context.incrementInProgressAsyncCount();
    try {
      getNext().invoke(request, response);
    } finally {
      context.decrementInProgressAsyncCount();
    }
  }
}
