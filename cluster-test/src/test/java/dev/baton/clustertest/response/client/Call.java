package dev.baton.clustertest.response.client;

import java.util.Map;

/** A request's method, path and headers. The headers' names are in lower case. */
public record Call(String method, String path, Map<String, String> headers) {
  public static Call get(String path) {
    return new Call("GET", path, Map.of());
  }

  boolean hasBody() {
    return headers.containsKey("content-length");
  }
}
