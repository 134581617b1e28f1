package dev.baton.runtime.internal.status;

import static java.util.stream.Collectors.joining;

import dev.baton.runtime.internal.metrics.PrometheusText;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Writes one JSON object, in ASCII. A library would be larger than all the rest of the page. */
final class Json {
  private final StringJoiner members = new StringJoiner(",", "{", "}");

  Json put(String name, @Nullable String text) {
    return raw(name, text == null ? "null" : quote(text));
  }

  Json put(String name, long value) {
    return raw(name, Long.toString(value));
  }

  Json put(String name, double value) {
    return raw(name, PrometheusText.number(value));
  }

  Json put(String name, @Nullable Json object) {
    return raw(name, String.valueOf(object));
  }

  Json put(String name, List<Json> objects) {
    return raw(name, objects.stream().map(Json::toString).collect(joining(",", "[", "]")));
  }

  private Json raw(String name, String value) {
    members.add(quote(name) + ":" + value);
    return this;
  }

  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' ' || c > '~' || "\"\\<>&".indexOf(c) >= 0) {
        quoted.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        quoted.append(c);
      }
    }
    return quoted.append('"').toString();
  }

  @Override
  public String toString() {
    return members.toString();
  }
}
