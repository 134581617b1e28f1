package dev.baton.tomcat.internal.request;

import java.io.IOException;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;

/** Takes some of an application's requests, before anything has looked for their session. */
public interface Front {
  /** Returns whether it has replied, so that the request goes no further. */
  boolean answers(Request request, Response response) throws IOException;
}
