package dev.baton.replication.internal.simulation.sabotage;

import dev.baton.replication.internal.simulation.checker.Invariant;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.Stream;

/**
 * What must fail when a line is broken.
 *
 * @param type a class of the simulation, named from its package on
 * @param message a part of the failure's message
 */
record Detector(String type, String method, List<Object> arguments, String message) {
  private static final String PACKAGE = "dev.baton.replication.internal.simulation.";

  /** One of the seeds that every build runs must violate the invariant. */
  static Detector randomRuns(Invariant violated) {
    return new Detector("random.RandomRun", "run", List.of(), violated.name());
  }

  /** The checker must stop a scenario, which is named as {@code Partition#itsMethod}. */
  static Detector scenario(String name, Invariant violated, Object... arguments) {
    return scenario(name, violated.name(), arguments);
  }

  /** A scenario's own assertion must fail. */
  static Detector scenario(String name, String message, Object... arguments) {
    String[] parts = name.split("#", -1);
    return new Detector(parts[0] + "ScenarioTest", parts[1], List.of(arguments), message);
  }

  boolean isRandom() {
    return type.startsWith("random.");
  }

  Method find(ClassLoader loader) throws ClassNotFoundException {
    return Stream.of(loader.loadClass(PACKAGE + type).getDeclaredMethods())
        .filter(each -> each.getName().equals(method))
        .filter(each -> each.getParameterCount() == arguments.size())
        .findAny()
        .orElseThrow(() -> new AssertionError(type + " has no method " + method));
  }
}
