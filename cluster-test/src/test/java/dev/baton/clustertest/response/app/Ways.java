package dev.baton.clustertest.response.app;

import static java.util.stream.Collectors.toMap;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** All the ways of replying, for the application and for the tests. */
public final class Ways {
  /** The ways that every comparison runs. */
  public static final List<Way> ALL =
      Stream.of(
              BodyWays.streams(),
              BodyWays.writers(),
              BodyWays.lengths(),
              BodyWays.buffers(),
              StatusWays.headers(),
              StatusWays.trailersAndHints(),
              StatusWays.redirects(),
              StatusWays.errors(),
              StatusWays.exceptions(),
              StatusWays.withoutBody(),
              DispatchWays.forwards(),
              DispatchWays.includes(),
              DispatchWays.files(),
              AsyncWays.threads(),
              AsyncWays.failures(),
              NonBlockingWays.all(),
              ConnectionWays.conversations(),
              ConnectionWays.workAfterReply(),
              ConnectionWays.upgrades())
          .flatMap(List::stream)
          .toList();

  private static final Map<String, Way> BY_NAME =
      Stream.concat(ALL.stream(), BodyWays.measured().stream())
          .collect(toMap(Way::toString, way -> way));

  private Ways() {}

  public static Way named(String name) {
    return Objects.requireNonNull(BY_NAME.get(name), name);
  }
}
