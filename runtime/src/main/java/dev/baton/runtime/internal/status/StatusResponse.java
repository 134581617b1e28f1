package dev.baton.runtime.internal.status;

import java.util.HashMap;
import java.util.Map;

/** A complete HTTP response, with headers that forbid caching and embedding. */
public record StatusResponse(int status, String type, String body, Map<String, String> headers) {
  static final String POLICY_HEADER = "Content-Security-Policy";
  static final String DENY_ALL =
      "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private static final Map<String, String> COMMON_HEADERS =
      Map.ofEntries(
          Map.entry(POLICY_HEADER, DENY_ALL),
          Map.entry("Cache-Control", "no-store"),
          Map.entry("X-Content-Type-Options", "nosniff"),
          Map.entry("Cross-Origin-Resource-Policy", "same-origin"));

  static StatusResponse of(int status, String type, String body) {
    return new StatusResponse(status, type, body, COMMON_HEADERS);
  }

  public static StatusResponse text(int status, String line) {
    return of(status, "text/plain;charset=UTF-8", line + "\n");
  }

  public StatusResponse with(String header, String value) {
    Map<String, String> all = new HashMap<>(headers);
    all.put(header, value);
    return new StatusResponse(status, type, body, all);
  }
}
