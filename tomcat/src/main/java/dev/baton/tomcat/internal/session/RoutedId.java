package dev.baton.tomcat.internal.session;

import org.jspecify.annotations.Nullable;

/**
 * A session id as clients see it.
 *
 * @param key what the cluster knows the session by
 * @param suffix a dot and the {@code jvmRoute} that steers a load balancer, or nothing
 */
public record RoutedId(String key, String suffix) {

  public static RoutedId parse(String id) {
    int dot = id.indexOf('.');
    return dot < 0 ? new RoutedId(id, "") : new RoutedId(id.substring(0, dot), id.substring(dot));
  }

  public static String suffixOf(@Nullable String route) {
    return route == null || route.isEmpty() ? "" : "." + route;
  }

  /** Whether a suffix that a client sent is fit to appear in an id that this node gives out. */
  public boolean hasPlainSuffix() {
    return suffix.length() <= 128
        && suffix
            .chars()
            .allMatch(c -> c < 128 && (Character.isLetterOrDigit(c) || "._-".indexOf(c) >= 0));
  }
}
