package dev.baton.clustertest.benchmark;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What has been measured so far. */
final class Results {
  final List<Join.Result> joins = new ArrayList<>();

  /** What was not valid, and why. None of it has figures. */
  final List<String> failures = new ArrayList<>();

  private final Map<Scenario, Map<Contender, Figures>> loads = new HashMap<>();

  Map<Contender, Figures> of(Scenario scenario) {
    return loads.computeIfAbsent(scenario, unused -> new EnumMap<>(Contender.class));
  }

  Optional<Join.Result> join(Contender contender, int sessions) {
    return joins.stream()
        .filter(join -> join.contender() == contender && join.sessions() == sessions)
        .findAny();
  }
}
