package dev.baton.clustertest.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpHeaders;

/** A whole reply. */
public record Reply(int status, HttpHeaders headers, String body) {
  /** The body of a reply that must have succeeded. */
  public String text() {
    assertThat(status).as("the status of the reply \"%s\"", body).isEqualTo(200);
    return body;
  }

  /** Returns null if there is no such header. */
  public String header(String name) {
    return headers.firstValue(name).orElse(null);
  }
}
