package dev.baton.clustertest.frameworks;

import dev.baton.testing.cluster.Node;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What a user does in an example, and must see there. The same on one Tomcat and on a cluster. */
enum Script {
  FACES(FacesSteps::countAndSave),
  FACES_WITH_TWO_USERS(FacesSteps::saveAtTheSameTime),
  SHIRO(ShiroSteps::logInAndOut),
  SPRING(SpringSteps::order),
  SPRING_PRE_DESTROY(SpringSteps::endAVisit),
  WICKET(WicketSteps::logInAndCount),
  FACES_IN_PARALLEL(FacesSteps::countInParallel),
  SHIRO_IN_PARALLEL(ShiroSteps::viewInParallel),
  SPRING_IN_PARALLEL(SpringSteps::viewInParallel),
  WICKET_IN_PARALLEL(WicketSteps::countInParallel);

  private final Consumer<Tab> steps;

  Script(Consumer<Tab> steps) {
    this.steps = steps;
  }

  static List<Script> sequential() {
    return Stream.of(values()).filter(script -> !parallel().contains(script)).toList();
  }

  /**
   * Not the two users of Faces: they share Mojarra's flash, which can lose one's message to the
   * other's request after a restart of a plain Tomcat too.
   */
  static List<Script> interruptible() {
    return sequential().stream().filter(script -> script != FACES_WITH_TWO_USERS).toList();
  }

  static List<Script> parallel() {
    return List.of(FACES_IN_PARALLEL, SHIRO_IN_PARALLEL, SPRING_IN_PARALLEL, WICKET_IN_PARALLEL);
  }

  /** Runs as a new user, and returns the transcript. */
  List<String> run(Supplier<Node> route) {
    return run(new Tab(route));
  }

  List<String> run(Tab tab) {
    steps.accept(tab);
    return tab.transcript();
  }
}
