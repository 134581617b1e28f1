package dev.baton.benchmark;

import dev.baton.benchmark.cluster.ManagerType;
import dev.baton.benchmark.measure.Figures;
import dev.baton.benchmark.ownership.OwnershipResults;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What has been measured so far. */
final class Results {
  final List<JoinTrial.Result> joins = new ArrayList<>();

  final OwnershipResults ownership = new OwnershipResults();

  /** What was not valid, and why. None of it has figures. */
  final List<String> failures = new ArrayList<>();

  private final Map<Scenario, Map<ManagerType, Figures>> loads = new HashMap<>();

  Map<ManagerType, Figures> of(Scenario scenario) {
    return loads.computeIfAbsent(scenario, unused -> new EnumMap<>(ManagerType.class));
  }

  Optional<JoinTrial.Result> join(ManagerType manager, int sessions) {
    return joins.stream()
        .filter(join -> join.manager() == manager && join.sessions() == sessions)
        .findAny();
  }
}
