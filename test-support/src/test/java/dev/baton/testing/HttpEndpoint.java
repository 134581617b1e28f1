package dev.baton.testing;

import java.net.URI;
import java.net.http.HttpClient;

/** A server that a {@link Browser} can visit, together with the connections to it. */
public interface HttpEndpoint {
  /** The address of a path that begins with a slash. */
  URI uri(String path);

  HttpClient client();

  /** A port of 127.0.0.1. */
  static HttpEndpoint loopback(int port) {
    return at("127.0.0.1", port);
  }

  /** Each call makes a new connection pool, so call it again after a restart of the server. */
  static HttpEndpoint at(String host, int port) {
    record Fixed(String origin, HttpClient client) implements HttpEndpoint {
      @Override
      public URI uri(String path) {
        return URI.create(origin + path);
      }
    }
    return new Fixed("http://" + host + ":" + port, newClient());
  }

  /** A client that speaks HTTP/1.1 and ignores the machine's proxy settings. */
  static HttpClient newClient() {
    return HttpClient.newBuilder()
        .version(HttpClient.Version.HTTP_1_1)
        .proxy(HttpClient.Builder.NO_PROXY)
        .build();
  }
}
