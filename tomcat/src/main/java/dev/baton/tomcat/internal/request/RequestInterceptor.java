package dev.baton.tomcat.internal.request;

import java.io.IOException;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;

/** Answers some of an application's requests, before their session is looked up. */
public interface RequestInterceptor {
  /** Returns whether it has responded, in which case the request goes no further. */
  boolean intercept(Request request, Response response) throws IOException;
}
