package dev.baton.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpHeaders;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A complete HTTP response. */
public record Response(int status, HttpHeaders headers, String body) {
  /** The body. Fails unless the status is 200. */
  public String text() {
    assertThat(status).as("the status of the response \"%s\"", body).isEqualTo(200);
    return body;
  }

  /** Returns null if there is no such header. */
  public String header(String name) {
    return headers.firstValue(name).orElse(null);
  }

  /** The first group of the first match in the body, or an empty string if nothing matches. */
  public String find(String regex) {
    Matcher matcher = Pattern.compile(regex).matcher(body);
    return matcher.find() ? matcher.group(1) : "";
  }

  /** The text at the start of the HTML element with this id, or an empty string. */
  public String elementText(String id) {
    return find("id=\"" + id + "\">([^<]*)");
  }

  /** The value of the HTML form field with this name, or an empty string. */
  public String fieldValue(String name) {
    return find("name=\"" + name + "\"[^>]* value=\"([^\"]+)");
  }
}
