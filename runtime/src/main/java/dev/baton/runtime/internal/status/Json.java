package dev.baton.runtime.internal.status;

import static java.util.stream.Collectors.joining;

import dev.baton.runtime.internal.metrics.PrometheusText;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Writes one JSON object, in ASCII. A library would be larger than all the rest of the page. */
final class Json {
  private final StringJoiner members = new StringJoiner(",", "{", "}");

  /** Takes null, a string, a finite number, a {@code Json}, or a list or map of these. */
  Json put(String name, @Nullable Object value) {
    members.add(quote(name) + ":" + format(value));
    return this;
  }

  private static String format(@Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      Json object = new Json();
      map.forEach((name, member) -> object.put(name.toString(), member));
      return object.toString();
    } else if (value instanceof List<?> list) {
      return list.stream().map(Json::format).collect(joining(",", "[", "]"));
    } else if (value instanceof Double number) {
      return PrometheusText.number(number);
    }
    return value instanceof String text ? quote(text) : String.valueOf(value);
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
