package dev.baton.tomcat.internal.login;

import jakarta.servlet.http.Cookie;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.catalina.Context;
import org.apache.catalina.authenticator.SavedRequest;
import org.apache.catalina.connector.Request;
import org.apache.catalina.util.SessionConfig;
import org.jspecify.annotations.Nullable;

/** The cookie in which a browser keeps its token for one application. */
final class TokenCookie {
  private static final String HEADER = "cookie";

  private final Context context;
  private final String name;

  /**
   * Creates the cookie of an application. The default name holds the context path, because a
   * browser also sends the cookies of the root application, and of any that shares the cookie path.
   */
  TokenCookie(Context context, @Nullable String name) {
    this.context = context;
    this.name =
        name != null ? name : "BATON_SIGN_IN" + context.getPath().replaceAll("[^\\w.-]", "_");
  }

  @Nullable String read(Request request) {
    Cookie[] cookies = request.getCookies();
    return cookies == null
        ? null
        : Arrays.stream(cookies)
            .filter(cookie -> cookie.getName().equals(name))
            .map(Cookie::getValue)
            .findFirst()
            .orElse(null);
  }

  void clear(Request request) {
    set(request, "", Duration.ZERO);
  }

  void set(Request request, String token, Duration lifetime) {
    Cookie cookie = new Cookie(name, token);
    // Behind a proxy, only the session cookie's path says where the browser sees the application.
    cookie.setPath(SessionConfig.getSessionCookiePath(context));
    cookie.setMaxAge((int) lifetime.toSeconds());
    cookie.setHttpOnly(true);
    cookie.setSecure(
        request.isSecure() || context.getServletContext().getSessionCookieConfig().isSecure());
    cookie.setAttribute("SameSite", "Lax");
    request.getResponse().addSessionCookieInternal(cookie);
  }

  /** Removes the cookie from a request that is about to be stored in the cluster. */
  void removeFrom(SavedRequest saved) {
    for (Iterator<Cookie> cookies = saved.getCookies(); cookies.hasNext(); ) {
      if (cookies.next().getName().equals(name)) {
        cookies.remove();
      }
    }
    for (Iterator<String> headers = saved.getHeaderNames(); headers.hasNext(); ) {
      String header = headers.next();
      if (header.equalsIgnoreCase(HEADER)) {
        List<String> kept = new ArrayList<>();
        for (Iterator<String> values = saved.getHeaderValues(header); values.hasNext(); ) {
          kept.add(without(values.next()));
          values.remove();
        }
        kept.stream().filter(value -> !value.isEmpty()).forEach(v -> saved.addHeader(header, v));
      }
    }
  }

  private String without(String header) {
    return Arrays.stream(header.split(";", -1))
        .filter(pair -> !pair.split("=", 2)[0].strip().equals(name))
        .collect(Collectors.joining(";"))
        .strip();
  }
}
